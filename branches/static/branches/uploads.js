// Conveniences of the upload pages. The server checks everything again.
const edited = (field) =>
  field.tagName === "SELECT"
    ? field.value !== field.querySelector("[selected]")?.value
    : field.value !== field.defaultValue;

document.addEventListener("change", ({ target }) => {
  if (target.dataset.limit) {
    const size = [...target.files].reduce((sum, file) => sum + file.size, 0);
    target.setCustomValidity(size > target.dataset.limit ? target.dataset.refusal : "");
    target.reportValidity();
  }
  target.closest("#corrections")?.setAttribute("data-edited", "");
});

document.addEventListener("click", ({ target }) => {
  if (target.dataset.fill) target.closest("tr").querySelector("input[type=text]").value = target.dataset.fill;
});

document.addEventListener("submit", (event) => {
  const { confirm: question, apply: unchecked } = event.target.dataset;
  if (question && !confirm(question)) event.preventDefault();
  if (unchecked && document.querySelector("[data-edited]")) {
    event.preventDefault();
    alert(unchecked);
  }
});

// Only what was edited is sent: a wide workbook has more fields than the server takes in one request.
const corrections = document.getElementById("corrections");
corrections?.addEventListener("formdata", ({ formData }) => {
  for (const field of corrections.querySelectorAll("select, input[type=text]")) {
    if (!edited(field)) formData.delete(field.name);
  }
});
