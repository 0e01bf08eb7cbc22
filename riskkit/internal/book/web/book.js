// What every page of the book does: the theme, folding code, formulas and explorers. A page is readable without it.
"use strict";

/** Reads a reader's choice, or stores one. A browser may refuse either to a page that was opened from disk.
 * @param {string} name @param {string} [value] @returns {string | null} */
function remembered(name, value) {
  try {
    if (value !== undefined) localStorage.setItem(`riskkit-${name}`, value);
    return localStorage.getItem(`riskkit-${name}`);
  } catch {
    return value ?? null;
  }
}

/** @param {string} selector @returns {HTMLElement} */
function one(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/** Makes a button switch a choice on and off, from page to page.
 * @param {string} name of the button's class
 * @param {boolean} usual @param {[string, string]} labels to switch it on, and off @param {(on: boolean) => void} apply */
function offerSwitch(name, usual, labels, apply) {
  const button = one(`header .${name}`),
    stored = remembered(name);
  let on = stored === null ? usual : stored === "true";
  if (on !== usual) apply(on);
  button.textContent = labels[Number(on)];
  button.hidden = false;
  button.addEventListener("click", () => {
    on = !on;
    remembered(name, String(on));
    button.textContent = labels[Number(on)];
    apply(on);
  });
}

/** Moves punctuation that follows a formula into its last piece, since a browser would break the line between them.
 * @param {Element} formula */
function keepPunctuation(formula) {
  const after = formula.nextSibling,
    marks = after instanceof Text && after.data.match(/^[.,;:?!)]+/);
  if (!marks) return;
  after.deleteData(0, marks[0].length);
  const kept = Object.assign(document.createElement("span"), {className: "punctuation", textContent: marks[0]});
  formula.querySelector(".base:last-child")?.append(kept);
}

/** @param {any} katex */
function setFormulas(katex) {
  for (const span of document.querySelectorAll(".math")) {
    const source = span.textContent,
      displayMode = span.classList.contains("display");
    try {
      katex.render(source.replace(/^\$\$?([^]*?)\$\$?$/, "$1"), span, {displayMode, strict: false});
      if (!displayMode) keepPunctuation(span);
    } catch (error) {
      span.textContent = source;
      span.classList.add("warning");
      console.error(error);
    }
  }
}

/** Swaps a still picture for its explorer. @param {any} vegaEmbed @param {Element} figure */
async function drawExplorer(vegaEmbed, figure) {
  const spec = JSON.parse(figure.querySelector("script")?.textContent ?? "{}"),
    drawing = document.createElement("div");
  const verticalAxis = 90; // pixels, with the padding
  if (spec.usermeta?.narrows && figure.clientWidth < 600)
    Object.assign(spec, {width: figure.clientWidth - verticalAxis, height: 220});
  delete spec.usermeta; // it could overrule the options below
  drawing.className = "drawing";
  figure.append(drawing);
  // After a click, Vega's tooltip would go on showing the numbers from before it.
  drawing.addEventListener("click", () => document.querySelector("#vg-tooltip-element")?.classList.remove("visible"));
  try {
    await vegaEmbed(drawing, spec, {mode: "vega-lite", renderer: "svg", actions: false});
    for (const still of figure.querySelectorAll(":scope > img, :scope > figcaption")) still.remove();
  } catch (error) {
    drawing.remove();
    console.error(error);
  }
}

/** Makes a frame as tall as the document in it. @param {HTMLIFrameElement} frame */
function fitFrame(frame) {
  const sizes = new ResizeObserver(([{contentRect}]) =>
    requestAnimationFrame(() => {
      if (contentRect.height > 0) frame.style.height = `${contentRect.height + 4}px`;
    }),
  );
  const watch = () => frame.contentDocument?.documentElement && sizes.observe(frame.contentDocument.documentElement);
  frame.addEventListener("load", watch);
  watch();
}

document.documentElement.style.colorScheme = {true: "dark", false: "light"}[String(remembered("theme"))] ?? "";

addEventListener("DOMContentLoaded", async () => {
  offerSwitch("theme", matchMedia("(prefers-color-scheme: dark)").matches, ["Dark", "Light"], dark => {
    document.documentElement.style.colorScheme = dark ? "dark" : "light";
  });
  const shown = [...document.querySelectorAll("details.code[open]")];
  if (shown.length > 0) {
    offerSwitch("fold-code", false, ["Hide code", "Show code"], hide =>
      shown.forEach(code => code.toggleAttribute("open", !hide)),
    );
  }
  document.querySelectorAll("iframe").forEach(fitFrame);
  // A heading's id is a global name too, so a library is known by its functions.
  const {katex, vegaLite, vegaEmbed} = /** @type {any} */ (window);
  if (katex?.render) setFormulas(katex);
  if (vegaLite?.compile && typeof vegaEmbed === "function") {
    for (const figure of document.querySelectorAll(".explorer")) await drawExplorer(vegaEmbed, figure);
  }
  document.documentElement.dataset.ready = "true";
});
