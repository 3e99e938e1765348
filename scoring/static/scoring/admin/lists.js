// Adds, removes and reorders the rows of a list in a methodology form. The server reads rows in the page's order.
document.addEventListener("click", (event) => {
  const button = event.target.closest("button[data-row]");
  if (!button) return;
  const list = button.closest("[data-list]");
  const rows = list.querySelector("ol");
  const row = button.closest("li");
  switch (button.dataset.row) {
    case "add": {
      const keys = [...rows.children].map((each) => Number(each.querySelector("input").value));
      const blank = list.querySelector(":scope > template").innerHTML;
      rows.insertAdjacentHTML("beforeend", blank.replaceAll("__new__", Math.max(-1, ...keys) + 1));
      rows.lastElementChild.querySelector("select, input:not([type=hidden])").focus();
      break;
    }
    case "remove":
      row.remove();
      list.querySelector("[data-row=add]").focus();
      break;
    case "up":
      if (row.previousElementSibling) row.after(row.previousElementSibling);
      break;
    case "down":
      if (row.nextElementSibling) row.before(row.nextElementSibling);
  }
});

// A field such as an indicator's group offers what the other rows have.
document.addEventListener("focusin", ({ target }) => {
  if (!target.matches("[data-suggests]")) return;
  const others = [...target.closest("[data-list]").querySelectorAll("[data-suggests]")].filter((each) => each !== target);
  const values = new Set(others.map((each) => each.value.trim()).filter(Boolean));
  target.list.replaceChildren(...[...values].map((value) => new Option(value)));
});
