// Keeps each product's picture in step with its row of the sales form. The server draws it, and works out the presets.
const asked = new WeakMap();

async function draw(row, preset = "") {
  const classifier = row.querySelector("[data-classifier]");
  const numbers = [...classifier.querySelectorAll(".series input")];
  const query = new URLSearchParams({ preset });
  for (const name of ["figure", "plan_figure", "norm"]) query.set(name, row.querySelector(`[name$=".${name}"]`).value);
  for (const input of numbers) query.append("cut", input.value);
  const response = await fetch(`${classifier.dataset.classifier}?${query}`);
  if (!response.ok || response.redirected) return;
  const { picture, cuts } = await response.json();
  classifier.querySelector("[data-picture]").innerHTML = picture;
  cuts.forEach((text, at) => (numbers[at].value = text));
}

// One request at a time for a row, so that a slow answer cannot overwrite a later one.
function enqueue(row, preset) {
  const before = asked.get(row) ?? Promise.resolve();
  asked.set(row, before.then(() => draw(row, preset)).catch(() => (row.querySelector("details").open = true)));
}

const list = document.querySelector("[data-list=products]");
for (const row of list.querySelectorAll("ol > li")) {
  if (row.querySelector(".series [aria-invalid]")) row.querySelector("details").open = true;
  enqueue(row);
}
list.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-preset]");
  if (button) enqueue(button.closest("li"), button.dataset.preset);
});
list.addEventListener("change", ({ target }) => {
  const row = target.closest("li");
  // Another product must not inherit this one's plan, norm or cut points. Blank cut points are saved as its default.
  const replaced = target.name.endsWith(".figure");
  if (replaced) {
    for (const field of row.querySelectorAll("[name$='.plan_figure'], [name$='.norm'], .series input")) field.value = "";
  }
  enqueue(row, replaced ? "around_plan" : "");
});
// Saving waits for the presets that are on their way.
list.closest("form").addEventListener("submit", async (event) => {
  const form = event.target;
  if (form.dataset.settled) return;
  event.preventDefault();
  await Promise.all([...list.querySelectorAll("ol > li")].map((row) => asked.get(row)));
  await new Promise((resolve) => setTimeout(resolve)); // a form cannot be submitted from within its own event
  form.dataset.settled = "yes";
  form.requestSubmit(event.submitter);
  delete form.dataset.settled;
});
