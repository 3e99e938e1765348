// Builds a chain with buttons. The form's one real field is the typed chain, which this keeps in step; only the
// server reads typed text.
(() => {
  "use strict";
  const byId = (id) => document.getElementById(id);
  const settings = JSON.parse(byId("chain-settings").textContent);
  const [form, builder, typed] = ["answer", "builder", "chain"].map(byId);
  const inCodes = Boolean(byId("typing")); // Clients see neither codes nor signs.
  const USUAL_SIGN = 1;
  let { items, signs } = settings.chain;

  const nameOf = (item) => settings.items[item].name;
  const phrase = (key, values) => builder.dataset[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);

  function element(tag, attributes, ...children) {
    const made = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  }

  function tally() {
    const more = settings.least - items.length;
    return phrase(more > 0 ? "needed" : "enough", { count: items.length, more });
  }

  const pairAt = (at) => ({ first: nameOf(items[at]), second: nameOf(items[at + 1]) });

  function readBack() {
    byId("reading").hidden = !signs.length;
    byId("sentences").textContent = signs
      .map((sign, at) => phrase("sentence", { ...pairAt(at), words: settings.signs[sign].words }))
      .join("\n");
  }

  function control(action, symbol, item, usable, onClick) {
    const label = phrase(action, { name: nameOf(item) });
    const attributes = { type: "button", id: `${action}-${item}`, "aria-label": label, title: label };
    const button = element("button", { ...attributes, "aria-disabled": !usable }, symbol);
    if (usable) button.addEventListener("click", onClick);
    return button;
  }

  function signChoice(at) {
    const choices = settings.signs.map(({ sign, words }, index) => {
      const radio = element("input", { type: "radio", name: `sign-${at}`, value: index });
      radio.checked = signs[at] === index;
      radio.addEventListener("input", () => {
        signs[at] = index;
        write();
        readBack();
      });
      const symbol = inCodes ? element("i", { "aria-hidden": true }, sign) : "";
      return element("label", {}, radio, element("span", {}, symbol, words));
    });
    return element("fieldset", {}, element("legend", { class: "unseen" }, phrase("between", pairAt(at))), ...choices);
  }

  function entry(item, at) {
    const last = at === items.length - 1;
    const row = element(
      "div",
      { class: "entry" },
      element("span", { class: "place", "aria-hidden": true }, at + 1),
      element("b", {}, nameOf(item)),
      control("up", "↑", item, at > 0, () => move(at, at - 1, "up")),
      control("down", "↓", item, !last, () => move(at, at + 1, "down")),
      control("out", "✕", item, true, () => {
        remove(at);
        (byId(`out-${items[at] ?? items[at - 1]}`) ?? poolButton(item)).focus();
      }),
    );
    return element("li", {}, row, ...(last ? [] : [signChoice(at)]));
  }

  const poolButton = (item) => builder.querySelector(`[data-item="${item}"]`);

  function draw() {
    settings.items.forEach((_, item) => {
      poolButton(item).setAttribute("aria-pressed", items.includes(item));
      poolButton(item).querySelector(".place").textContent = items.indexOf(item) + 1 || "+";
    });
    byId("order").replaceChildren(...items.map(entry));
    byId("empty").hidden = items.length > 0;
    byId("count").textContent = tally();
    byId("onward").hidden = items.length < settings.least;
    byId("tally").classList.toggle("enough", items.length >= settings.least);
    readBack();
  }

  function showMistake(mistake) {
    if (!inCodes) return;
    typed.setAttribute("aria-invalid", Boolean(mistake));
    byId("mistake").replaceChildren();
    if (!mistake) return;
    const marked = element("code", {}, mistake.before, element("mark", {}, mistake.spot), mistake.after);
    byId("mistake").append(element("p", { class: "mistake" }, mistake.message, marked));
  }

  function write() {
    const words = items.flatMap((item, at) => [settings.items[item].code, settings.signs[signs[at]]?.sign ?? ""]);
    typed.value = words.join(" ").trim();
    showMistake(null);
  }

  function changed(announcement) {
    write();
    draw();
    byId("spoken").textContent = `${announcement} ${tally()}`;
    // Hiding the warning would shift the list under the respondent's finger.
    byId("too-short")?.classList.toggle("settled", items.length >= settings.least);
    form.dispatchEvent(new Event("input"));
  }

  function add(item) {
    if (items.length) signs.push(USUAL_SIGN);
    items.push(item);
    changed(phrase("placed", { name: nameOf(item), place: items.length }));
  }

  function remove(at) {
    const [item] = items.splice(at, 1);
    // The new neighbours are at least as far apart as either was from the item between them.
    if (at > 0 && at < items.length) signs[at - 1] = Math.max(signs[at - 1], signs[at]);
    signs.splice(Math.min(at, signs.length - 1), 1);
    changed(phrase("removed", { name: nameOf(item) }));
  }

  function move(from, to, action) {
    const item = items[from];
    const button = () => byId(`${action}-${item}`);
    const top = button().getBoundingClientRect().top;
    [items[from], items[to]] = [items[to], item];
    changed(phrase("placed", { name: nameOf(item), place: to + 1 }));
    button().focus({ preventScroll: true });
    scrollBy(0, button().getBoundingClientRect().top - top); // The button stays put, ready for another tap.
  }

  settings.items.forEach((_, item) =>
    poolButton(item).addEventListener("click", () => (items.includes(item) ? remove(items.indexOf(item)) : add(item))),
  );

  form.addEventListener("drafted", ({ detail }) => {
    showMistake(detail.mistake);
    if (detail.mistake || JSON.stringify(detail.chain) === JSON.stringify({ items, signs })) return;
    ({ items, signs } = detail.chain);
    draw();
  });

  draw();
  builder.hidden = false;
  if (!inCodes) return;
  byId("codes").hidden = true;
  byId("typing").open = typed.hasAttribute("aria-invalid");
})();
