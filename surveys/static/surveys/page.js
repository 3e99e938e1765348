// What any of the respondent's pages may need. Each works without it.
(() => {
  "use strict";
  const [form, kiosk, afresh] = ["answer", "kiosk", "afresh"].map((id) => document.getElementById(id));

  // Switching language sends the form along, so that the last tap is kept.
  for (const link of form ? document.querySelectorAll("[data-language]") : []) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      const options = { name: "stay", hidden: true, formAction: link.href, formNoValidate: true };
      form.appendChild(Object.assign(document.createElement("button"), options)).click();
    });
  }

  // "All was well" and the other boxes exclude each other.
  const boxes = [...document.getElementsByName("fell_short")];
  for (const box of boxes) {
    box.addEventListener("click", () => {
      for (const other of boxes) if ((other.value === "none") !== (box.value === "none")) other.checked = false;
    });
  }

  if (form?.elements.stamp) {
    const begun = new URLSearchParams({ stamp: form.elements.stamp.value, begun: "" });
    form.addEventListener("input", () => navigator.sendBeacon(location.pathname, begun), { once: true });
  }

  if (!kiosk) return;
  const WARNING_SECONDS = 10;
  let timers = [];
  function wait() {
    timers.forEach(clearTimeout);
    kiosk.textContent = "";
    const pause = Number(kiosk.dataset.pause);
    timers = [
      setTimeout(() => (kiosk.textContent = kiosk.dataset.warning), 1000 * (pause - WARNING_SECONDS)),
      setTimeout(() => (afresh ? afresh.submit() : location.replace(kiosk.dataset.address)), 1000 * pause),
    ];
    // An untouched first page has nothing to lose, and needs no warning.
    if (!afresh && !boxes.some((box) => box.checked) && !form?.elements.comment.value) clearTimeout(timers[0]);
  }
  for (const kind of ["click", "keydown", "input", "scroll"]) addEventListener(kind, wait, { passive: true });
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  wait();
})();
