// Lets the browser test work an explorer's controls, and read back what Vega has drawn.
// Positions come from the pixels of the marks, never from the data behind them.
window.probe = {
  inputs: () => [...document.querySelectorAll(".vega-bind")].map(bind => bind.querySelector("input, select")),

  controls() {
    return this.inputs().map(input => {
      const label = input.closest(".vega-bind").querySelector(".vega-bind-name").textContent.trim();
      if (input.options) return {label, level: input.selectedIndex, values: [...input.options].map(option => option.textContent)};
      const copy = input.cloneNode(), values = [];
      for (copy.value = copy.min; copy.value !== values.at(-1); copy.stepUp()) values.push(copy.value);
      return {label, level: values.indexOf(input.value), values, slider: true, length: input.offsetWidth};
    });
  },

  async set(levels) {
    const controls = this.controls();
    for (const [i, input] of this.inputs().entries()) {
      if (controls[i].level === levels[i]) continue;
      if (input.options) input.selectedIndex = levels[i];
      else input.value = controls[i].values[levels[i]];
      for (const type of ["input", "change"]) input.dispatchEvent(new Event(type));
      await drawn.view.runAsync();
    }
    return this.read();
  },

  async read() {
    const view = drawn.view;
    await view.runAsync();
    const box = view.container().querySelector("canvas, svg").getBoundingClientRect(), [left, top] = view.origin(), padding = view.padding();
    const scaled = drawn.vgSpec.scales.some(scale => scale.name === "x");
    const back = (scale, pixel) => (scaled && Number.isFinite(pixel) ? view.scale(scale).invert(pixel) : pixel);
    const scene = {controls: this.controls(), height: view.container().offsetHeight, marks: {}, axes: [], faults: []};
    const visit = mark => {
      for (const item of mark.items) {
        if (mark.marktype === "group") {
          item.items.forEach(visit);
          continue;
        }
        const text = [item.text ?? []].flat().join("\n");
        if (/\b(NaN|undefined)\b|\[object /.test(text + JSON.stringify(item.tooltip ?? ""))) scene.faults.push(`${mark.name}: ${text} ${JSON.stringify(item.tooltip)}`);
        if (mark.role === "axis-label") scene.axes.push(`${text}@${Math.round(item.x)},${Math.round(item.y)}`);
        if (item.defined === false) continue;
        (scene.marks[mark.name?.replace(/_marks$/, "") ?? mark.role] ??= []).push({
          x: back("x", item.x), y: back("y", item.y), x2: back("x", item.x2), y2: back("y", item.y2), text, fill: item.fill, tooltip: item.tooltip,
          screenX: box.left + padding.left + left + item.x, screenY: box.top + padding.top + top + item.y,
        });
      }
    };
    visit(view.scenegraph().root);
    if (scaled) Object.assign(scene, {x: view.scale("x").domain(), y: view.scale("y").domain(), logY: view.scale("y").type === "log"});
    return scene;
  },
};
true;
