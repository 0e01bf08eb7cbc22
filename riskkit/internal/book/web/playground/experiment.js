// The view of the paper's experiment. The simulation and the theories each have a worker, so neither waits for the other.

/** The vertical axis runs over so many powers of ten. One network in 10,000 still makes a bar. */
const DECADES = 4.5;
/** The horizontal axis ends at the first of these that holds the simulation. The theories stop at the last. */
const AXIS_ENDS = [25, 50, 100];
/** The table gives the chance of at least so many failures. */
const LARGE_CASCADE = 20;

class Experiment {
  /** @type {Record<string, Distribution>} by the id of each one's row in the table */
  results = {};
  /** @type {Set<string>} the rows that do not yet answer to the controls */
  stale = new Set();
  form = one("#experiment-params");

  /** @param {() => Ask} startWorker @param {Params} params */
  constructor(startWorker, params) {
    fillForm(this.form, {network: "ba", size: 500, degree: 8, ...params});
    this.runners = [
      this.runner(startWorker(), "simulate", ["simulated"], answer => ({simulated: answer})),
      this.runner(startWorker(), "predict", ["meanfield", "branching"], answer => {
        one("#critical").textContent = criticalWords(answer.criticalDegree);
        return {meanfield: answer.meanField, branching: answer.branching};
      }),
    ];
    this.form.addEventListener("input", () => this.run({}));
    new ResizeObserver(() => this.draw()).observe(one("#distribution"));
  }

  /** @param {Record<string, string>} settings for some of the controls */
  run(settings) {
    fillForm(this.form, settings);
    for (const run of this.runners) run();
    this.draw();
  }

  /** Returns a function that asks a question. If the controls move meanwhile, it asks again for where they end up.
   * @param {Ask} ask @param {string} question @param {string[]} rows @param {(answer: any) => Record<string, Distribution>} read */
  runner(ask, question, rows, read) {
    let busy = false;
    const setting = () => {
      const {network, size, degree, ...params} = readForm(this.form);
      return JSON.stringify({network, size, degree, params});
    };
    return async () => {
      rows.forEach(row => this.stale.add(row));
      if (busy) return;
      busy = true;
      try {
        for (let asked = ""; asked !== setting(); this.draw()) {
          asked = setting();
          Object.assign(this.results, read(await ask(question, JSON.parse(asked))));
          if (asked === setting()) rows.forEach(row => this.stale.delete(row));
        }
        complain();
      } catch (error) {
        complain(error);
      }
      busy = false;
    };
  }

  draw() {
    if (one("#experiment-view").hidden) return;
    const simulated = this.results.simulated?.probability ?? [],
      end = AXIS_ENDS.find(F => simulated.length <= F + 1) ?? 100;
    this.drawChart(end);
    const remarks = [];
    for (const [id, {probability, mean, stdError, missing}] of Object.entries(this.results)) {
      const row = one(`#${id}`),
        [name, meanCell, tailCell] = row.children,
        tail = atLeast(probability ?? [], LARGE_CASCADE);
      row.classList.toggle("stale", this.stale.has(id));
      meanCell.textContent = missing ? "–" : mean.toFixed(2) + (stdError ? ` ± ${(2 * stdError).toFixed(2)}` : "");
      tailCell.textContent = missing ? "–" : `${(100 * tail).toFixed(2)}%`;
      if (missing) remarks.push(`${name.textContent}: ${missing}.`);
    }
    if (simulated.length > end + 1) {
      remarks.push(
        `${amount(100 * atLeast(simulated, end + 1))}% of the shocks fell more than ${end} banks, and lie beyond the picture.`,
      );
    }
    one("#remarks").textContent = ["The ± is two standard errors.", ...remarks].join(" ");
    one("#experiment-view").ariaBusy = String(this.stale.size > 0);
  }

  /** @param {number} end the last F */
  drawChart(end) {
    const svg = one("#distribution"),
      {width, height} = svg.getBoundingClientRect();
    const left = 58,
      top = 30,
      base = height - 42,
      step = (width - left - 14) / (end + 1);
    const x = (/** @type {number} */ F) => left + (F + 0.5) * step;
    const y = (/** @type {number} */ p) => top - (Math.log10(p) / DECADES) * (base - top);
    svg.replaceChildren();
    for (let power = 0; power < DECADES; power++) {
      shape(svg, "line", {class: "grid", x1: left, x2: x(end + 0.5), y1: y(10 ** -power), y2: y(10 ** -power)});
      shape(svg, "text", {x: left - 6, y: y(10 ** -power) + 4, "text-anchor": "end"}, (10 ** -power).toFixed(power));
    }
    for (let F = 0; F <= end; F += tickStep(end, width / 60))
      shape(svg, "text", {x: x(F), y: base + 16, "text-anchor": "middle"}, String(F));
    shape(svg, "text", {x: x(end / 2), y: height - 8, "text-anchor": "middle"}, "Failures F");
    shape(svg, "text", {x: 8, y: 17}, "Probability P(F), on a logarithmic scale");
    /** @param {string} id @returns {[Element, [number, number][]]} a group to draw in, and the points in view */
    const series = id => [
      shape(svg, "g", {class: this.stale.has(id) ? "stale" : ""}),
      [...(this.results[id]?.probability ?? []).entries()].filter(([F, p]) => F <= end && p > 10 ** -DECADES),
    ];
    const [bars, simulated] = series("simulated"),
      [line, branching] = series("branching"),
      [dots, meanfield] = series("meanfield");
    for (const [F, p] of simulated) {
      const bar = shape(bars, "rect", {
        class: "dot simulated",
        x: x(F - 0.45),
        y: y(p),
        width: 0.9 * step,
        height: base - y(p),
      });
      shape(bar, "title", {}, `P(${F}) = ${amount(p)}`);
    }
    const path = branching.map(([F, p], i) => `${branching[i - 1]?.[0] === F - 1 ? "L" : "M"}${x(F)},${y(p)}`);
    shape(line, "path", {class: "branching", d: path.join("")});
    for (const [F, p] of meanfield)
      shape(dots, "circle", {class: "dot meanfield", cx: x(F), cy: y(p), r: Math.min(4, 0.45 * step)});
  }
}

/** @param {number[]} probability of each F from 0 @param {number} least @returns {number} */
function atLeast(probability, least) {
  return Math.max(
    0,
    probability.slice(0, least).reduce((rest, p) => rest - p, 1),
  );
}
