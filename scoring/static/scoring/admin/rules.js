// Filters the stability rules, and posts only the changed ones: all 729 would exceed the server's limit on fields.
(() => {
  const form = document.getElementById("rules");
  const filters = [...form.querySelectorAll("[data-ratio]")];
  const kind = document.getElementById("rule-kind");
  const outcome = document.getElementById("rule-level");
  const rules = [...form.querySelectorAll("[data-terms]")].map((row) => ({
    row,
    terms: row.dataset.terms,
    level: row.querySelector("select"),
    weight: row.querySelector("input"),
  }));
  const isChanged = ({ level, weight }) => level.value !== level.dataset.saved || weight.value !== weight.dataset.saved;

  function filter() {
    for (const rule of rules) {
      const ofKind = { all: true, used: rule.level.value, own: "own" in rule.row.dataset }[kind.value];
      rule.row.hidden = !(
        (ofKind || isChanged(rule)) &&
        [rule.level.value, ""].includes(outcome.value) &&
        filters.every((select, place) => [rule.terms[place], ""].includes(select.value))
      );
    }
    document.getElementById("shown-count").textContent = rules.filter((rule) => !rule.row.hidden).length;
  }

  function mark() {
    for (const rule of rules) rule.row.classList.toggle("changed", isChanged(rule));
    document.getElementById("changed-count").textContent = rules.filter(isChanged).length;
  }

  form.addEventListener("input", (event) => (event.target.closest("[data-terms]") ? mark() : filter()));
  form.addEventListener("formdata", ({ formData }) => {
    for (const { terms, level, weight } of rules.filter(isChanged)) {
      formData.set(`level-${terms}`, level.value);
      formData.set(`weight-${terms}`, weight.value);
    }
  });
  window.addEventListener("pageshow", () => {
    filter();
    mark();
  });
})();
