// Saves the form after every "input" event, one request at a time, and hands each reply on as a "drafted" event.
(() => {
  "use strict";
  const form = document.getElementById("answer");
  const saved = document.getElementById("saved");
  const unsaved = document.getElementById("unsaved");
  let changed = false;
  let request = null;
  let timer = null;

  function later(milliseconds) {
    clearTimeout(timer);
    timer = setTimeout(save, milliseconds);
  }

  async function send() {
    changed = false;
    try {
      const body = new FormData(form);
      const response = await fetch(form.dataset.draft, { method: "POST", body, signal: AbortSignal.timeout?.(10000) });
      if (response.status === 404 || (response.ok && !response.headers.get("Content-Type").includes("json"))) {
        location.assign(location.pathname); // The link has been used or closed meanwhile, and the page says so.
        return;
      }
      const detail = await response.json();
      unsaved.textContent = "";
      if (changed) return later(0);
      saved.textContent = form.dataset.saved;
      form.dispatchEvent(new CustomEvent("drafted", { detail }));
    } catch {
      changed = true;
      unsaved.textContent = form.dataset.unsaved;
      later(3000);
    }
  }

  function save() {
    if (changed && !request) request = send().finally(() => (request = null));
  }

  form.addEventListener("input", (event) => {
    changed = true;
    saved.textContent = "";
    later(event.target.matches("textarea, [type=text]") ? 600 : 0);
  });

  form.addEventListener("submit", (event) => {
    clearTimeout(timer);
    changed = false;
    if (!request) return;
    // An older draft that is still on its way must not land after the form.
    event.preventDefault();
    request.then(() => setTimeout(() => (event.submitter ?? form.querySelector(".primary")).click()));
  });

  function flush() {
    if (changed || request) navigator.sendBeacon(form.dataset.draft, new FormData(form));
  }
  addEventListener("pagehide", flush);
  document.addEventListener("visibilitychange", () => document.hidden && flush());
})();
