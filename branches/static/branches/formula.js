// A formula's field: inserts the chosen figure at the cursor, and shows values for a few branches while one types.
(() => {
  const PAUSE = 400;
  let timer;
  let latest = 0;

  // In a figure's own form, the subject, code and unit are other fields of the form.
  const beside = (box, name) => (box.dataset.subject ? "" : (box.closest("form").elements[name]?.value ?? ""));
  const figureKey = () => location.pathname.match(/\/figure\/(\d+)\//)?.[1] ?? "";

  async function preview(box) {
    const asked = ++latest;
    const query = new URLSearchParams({
      formula: box.querySelector("input").value,
      subject: box.dataset.subject || beside(box, "subject"),
      code: beside(box, "code"),
      figure: figureKey(),
    });
    const response = await fetch(`${box.dataset.preview}?${query}`).catch(() => null);
    const html = response?.ok && !response.redirected ? await response.text() : "";
    if (asked !== latest) return;
    box.querySelector(".formula-preview").innerHTML = html;
  }

  function offerFigures(box) {
    const subject = beside(box, "subject");
    for (const option of box.querySelectorAll("option[data-subject]")) {
      option.hidden = Boolean(subject) && option.dataset.subject !== subject;
    }
  }

  document.addEventListener("input", (event) => {
    const box = event.target.closest(".formula");
    if (!box) return;
    const input = box.querySelector("input");
    if (event.target.matches("select")) {
      input.setRangeText(event.target.value, input.selectionStart, input.selectionEnd, "end");
      event.target.value = "";
      input.focus();
    }
    clearTimeout(timer);
    timer = setTimeout(() => preview(box), PAUSE);
  });

  document.addEventListener("focusin", (event) => {
    const box = event.target.closest(".formula");
    if (!box) return;
    offerFigures(box);
    if (event.target.matches("input") && !box.querySelector(".formula-preview *")) preview(box);
  });

  document.addEventListener("DOMContentLoaded", () => {
    for (const box of document.querySelectorAll(".formula:not([data-subject])")) {
      const input = box.querySelector("input");
      input.setSelectionRange(input.value.length, input.value.length);
      if (input.value && !document.querySelector(".errorlist")) preview(box);
    }
    for (const input of document.querySelectorAll(".formula[data-subject] input")) {
      input.setSelectionRange(input.value.length, input.value.length);
    }
  });
})();
