// What both views of the playground are drawn with. Text only ever enters the page as textContent or an attribute.

/** Shows what went wrong, or clears it. @param {unknown} [error] */
function complain(error) {
  const text = error instanceof Error ? error.message : "";
  one("#problem").textContent = text && `${text[0].toUpperCase()}${text.slice(1)}.`;
}

/** Sets the attributes that differ, since a browser redraws whatever has been set.
 * @template {Element} E @param {E} element @param {Record<string, string | number>} attributes @returns {E} */
function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
  }
  return element;
}

/** Like set, for an element's text. @param {Element} element @param {string} text */
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Adds a shape to a drawing.
 * @param {Element} parent @param {string} tag @param {Record<string, string | number>} attributes @param {string} [text] */
function shape(parent, tag, attributes, text = "") {
  const element = set(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
  element.textContent = text;
  return parent.appendChild(element);
}

/** Marks one link among several as the present one. @param {Element} link @param {boolean} present */
function markCurrent(link, present) {
  link.ariaCurrent = present ? "true" : null;
}

/** @param {number} x @returns {string} in three digits */
function amount(x) {
  return String(Number(x.toPrecision(3)));
}

/** @param {number | null} k @returns {string} */
function criticalWords(k) {
  return `k* = ${k === null ? "∞" : k.toFixed(2)}`;
}

/** @param {number} n @param {string} noun @returns {string} */
function count(n, noun) {
  return `${n} ${noun}${n === 1 ? "" : "s"}`;
}

/** The least of 1, 2 or 5 times a power of ten that covers a length in so many ticks.
 * @param {number} length @param {number} most @returns {number} */
function tickStep(length, most) {
  return [1, 2, 5, 10, 20, 50, 100].find(step => length / step <= most) ?? 200;
}

/** Reads a form's controls by name, and writes the value of each slider beside it.
 * @param {HTMLElement} form @returns {Record<string, any>} */
function readForm(form) {
  return Object.fromEntries(
    controlsOf(form).map(control => {
      const isSlider = control.type === "range";
      if (isSlider && control.previousElementSibling) control.previousElementSibling.textContent = control.value;
      return [control.name, isSlider ? Number(control.value) : control.value];
    }),
  );
}

/** Moves the controls for which there are values. @param {HTMLElement} form @param {Record<string, unknown>} values */
function fillForm(form, values) {
  for (const control of controlsOf(form)) {
    if (control.name in values) control.value = String(values[control.name]);
  }
  readForm(form);
}

/** @param {HTMLElement} form @returns {HTMLInputElement[]} */
function controlsOf(form) {
  return /** @type {HTMLInputElement[]} */ ([...form.querySelectorAll("input, select")]);
}
