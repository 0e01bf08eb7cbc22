// The view of one network: what the reader's mouse and keys do to the scene.

const NO_BANK = -1;
/** Milliseconds for which each round of a cascade is shown. */
const ROUND_TIME = 550;
/** Pixels that the pointer must move for a press to be a drag, and not a click. */
const LEAST_DRAG = 5;
/** @type {Record<string, string>} */
const PROMPTS = {
  shock: "Click a bank to shock it, or drag it.",
  link: "Click two banks to add or remove their link.",
  add: "Click where the new bank should stand.",
  remove: "Click a bank or a link to remove it.",
};
/** @type {Record<string, [number, number]>} */
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};

class Editor {
  /** @type {{scene: Scene, cascade: Cascade} | undefined} always a scene together with its own answer */
  now;
  /** @type {Start | undefined} */
  start;
  /** @type {Scene[]} */
  history = [];
  /** The control that made the last edit. One drag of a slider is one step of the history. */
  lastControl = "";
  /** Edits wait in line, so that each starts from the result of the one before. */
  queue = Promise.resolve();
  round = 0;
  timer = 0;
  chosen = 0;
  linking = NO_BANK;

  /** @param {Ask} ask */
  constructor(ask) {
    this.ask = ask;
    const board = one("#board"),
      form = one("#network-params");
    /** @type {(selector: string, type: string, handle: (event: any) => void) => void} */
    const on = (selector, type, handle) => one(selector).addEventListener(type, handle);
    on("#board", "pointerdown", event => this.press(event));
    on("#board", "click", event => event.target.closest(".bank") || this.clickBeside(event));
    on("#board", "keydown", event => this.key(event));
    on("#board", "focusin", event => this.choose(indexAt(event, ".bank")));
    on("#tools", "change", () => this.startLink(NO_BANK));
    on("#undo", "click", () => this.undo());
    on("#restart", "click", () => this.start && this.open(this.start));
    on("#arrange", "click", () => this.edit(async scene => void Object.assign(scene, await ask("arrange", scene))));
    on("#replay", "click", () => this.play(0));
    on("#round", "input", event => this.show(Number(event.target.value)));
    on("#export", "toggle", () => this.export());
    on("#name", "change", event => {
      const bank = this.chosen,
        name = event.target.value.trim();
      this.edit(scene => void (scene.banks[bank].name = name));
    });
    on("#network-params", "input", event =>
      this.edit(scene => void (scene.params = readForm(form)), {control: event.target.name}),
    );
    new ResizeObserver(() => this.draw()).observe(board);
  }

  get tool() {
    return /** @type {HTMLInputElement} */ (one("#tools :checked")).value;
  }

  /** @param {() => Promise<void>} work */
  enqueue(work) {
    return (this.queue = this.queue.then(work).then(() => complain(), complain));
  }

  /** Makes a scene the present one, unless the engine refuses it. @param {Scene} scene @param {boolean} [play] */
  async solve(scene, play = false) {
    /** @type {Cascade} */
    const cascade = await this.ask("clear", scene);
    this.now = {scene, cascade};
    this.chosen = Math.min(this.chosen, scene.banks.length - 1);
    if (play && !matchMedia("(prefers-reduced-motion: reduce)").matches) this.play(0);
    else this.show(cascade.rounds.length - 1);
    this.export();
  }

  /** @param {Start} start */
  open(start) {
    return this.enqueue(async () => {
      Object.assign(this, {
        start,
        history: [],
        lastControl: "",
        linking: NO_BANK,
        chosen: Math.max(0, start.scene.shocked),
      });
      one("#task").textContent = start.task;
      /** @type {HTMLInputElement} */ (one(`#tools [value=${start.tool}]`)).checked = true;
      fillForm(one("#network-params"), start.scene.params);
      await this.solve(structuredClone(start.scene), true);
    });
  }

  /** @param {(scene: Scene) => void | Promise<void>} change @param {{play?: boolean, control?: string}} [how] */
  edit(change, {play = false, control = ""} = {}) {
    return this.enqueue(async () => {
      if (!this.now) return;
      const before = this.now.scene,
        scene = structuredClone(before);
      await change(scene);
      await this.solve(scene, play);
      if (!control || control !== this.lastControl) this.history.push(before);
      this.lastControl = control;
      one("#undo").toggleAttribute("disabled", false);
    });
  }

  undo() {
    this.enqueue(async () => {
      const scene = this.history.pop();
      if (!scene) return;
      Object.assign(this, {lastControl: "", linking: NO_BANK});
      fillForm(one("#network-params"), scene.params);
      await this.solve(scene);
    });
  }

  /** Shows one round, and stops any replay. @param {number} round */
  show(round) {
    clearTimeout(this.timer);
    this.round = round;
    this.draw();
  }

  /** Shows the rounds in turn. @param {number} round */
  play(round) {
    this.show(round);
    if (this.now && round + 1 < this.now.cascade.rounds.length)
      this.timer = setTimeout(() => this.play(round + 1), ROUND_TIME);
  }

  draw() {
    if (!this.now || one("#network-view").hidden) return;
    const {scene, cascade} = this.now,
      round = cascade.rounds[this.round],
      last = cascade.rounds.length - 1,
      ended = this.round === last;
    one("#board").dataset.tool = this.tool;
    drawBoard(scene, cascade, round, this.chosen, this.linking);
    drawDegrees(scene, cascade, round);
    one("#result").textContent =
      scene.shocked === NO_BANK && round.failures === 0
        ? "No bank is shocked."
        : `${count(round.failures, "other bank")} ${round.failures === 1 ? "fails" : "fail"}${ended ? `: F = ${round.failures}` : " so far…"}`;
    one("#verdict").textContent = ended ? (cascade.verdict?.text ?? "") : "";
    one("#verdict").classList.toggle("solved", cascade.verdict?.solved ?? false);
    one("#prompt").textContent =
      this.linking === NO_BANK ? PROMPTS[this.tool] : `Now choose a bank to link to ${scene.banks[this.linking].name}.`;
    one("#account").textContent = accountOf(scene, cascade, round, this.chosen, degreesOf(scene)[this.chosen]);
    one("#undo").toggleAttribute("disabled", this.history.length === 0);
    one(".rounds output").textContent = ended ? "end" : String(this.round);
    Object.assign(one("#round"), {max: last, value: this.round});
    if (document.activeElement !== one("#name")) Object.assign(one("#name"), {value: scene.banks[this.chosen].name});
  }

  async export() {
    if (!this.now || !one("#export").hasAttribute("open")) return;
    const files = await this.ask("export", this.now.scene).catch(error => ({go: error.message, csv: ""}));
    for (const kind of ["go", "csv"]) {
      one(`#${kind}`).textContent = files[kind];
      set(one(`#save-${kind}`), {href: `data:application/octet-stream,${encodeURIComponent(files[kind])}`}).hidden =
        !files.csv;
    }
  }

  /** @param {number} bank */
  choose(bank) {
    if (bank === NO_BANK || bank === this.chosen) return;
    this.chosen = bank;
    this.draw();
  }

  /** @param {number} bank */
  focus(bank) {
    /** @type {SVGElement | undefined} */ (one("#banks").children[bank])?.focus();
  }

  /** @param {number} bank */
  startLink(bank) {
    this.linking = bank;
    this.draw();
  }

  /** Does to a bank what a tool does. @param {string} tool @param {number} bank */
  use(tool, bank) {
    const from = this.linking;
    this.startLink(tool === "link" && from === NO_BANK ? bank : NO_BANK);
    if (tool === "shock") this.edit(scene => void (scene.shocked = bank), {play: true});
    if (tool === "link" && from !== NO_BANK && from !== bank) this.edit(scene => toggleLink(scene, from, bank));
    if (tool === "remove") this.edit(scene => removeBank(scene, bank)).then(() => this.focus(this.chosen));
  }

  /** @param {{x: number, y: number}} place */
  async add(place) {
    await this.edit(scene => addBank(scene, place));
    this.focus(one("#banks").children.length - 1);
  }

  /** A click on a link, or on the empty board. @param {MouseEvent} event */
  clickBeside(event) {
    const link = indexAt(event, ".link");
    this.startLink(NO_BANK);
    if (this.tool === "add") this.add(sharesAt(event.clientX, event.clientY));
    if (this.tool === "remove" && link >= 0) this.edit(scene => void scene.links?.splice(link, 1));
  }

  /** A press on a bank ends as a drag or as a click. @param {PointerEvent} down */
  press(down) {
    const bank = indexAt(down, ".bank"),
      held = new AbortController(),
      {signal} = held;
    if (bank === NO_BANK || down.button !== 0) return;
    const group = /** @type {SVGElement} */ (one("#banks").children[bank]);
    let dragged = false;
    group.setPointerCapture(down.pointerId);
    group.addEventListener(
      "pointermove",
      ({clientX, clientY}) => {
        dragged ||= Math.hypot(clientX - down.clientX, clientY - down.clientY) >= LEAST_DRAG;
        if (dragged) this.move(bank, sharesAt(clientX, clientY));
      },
      {signal},
    );
    group.addEventListener("pointerup", () => dragged || this.use(this.tool, bank), {signal});
    for (const end of ["pointerup", "pointercancel"]) group.addEventListener(end, () => held.abort(), {signal});
  }

  /** Where a bank stands changes no result. @param {number} bank @param {{x: number, y: number}} place */
  move(bank, place) {
    Object.assign(this.now?.scene.banks[bank] ?? {}, place);
    this.draw();
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    const bank = indexAt(event, ".bank"),
      way = ARROWS[event.key];
    if (bank === NO_BANK || !this.now || event.ctrlKey || event.metaKey || event.altKey) return;
    const {banks} = this.now.scene,
      {x, y} = banks[bank];
    const beside = (/** @type {number} */ right, /** @type {number} */ down) => ({
      x: Math.max(0, Math.min(1, x + right)),
      y: Math.max(0, Math.min(1, y + down)),
    });
    const add = () => this.add(beside(x < 0.5 ? 0.08 : -0.08, y < 0.5 ? 0.08 : -0.08));
    const click = () => (this.tool === "add" ? add() : this.use(this.tool, bank));
    /** @type {Record<string, () => unknown>} */
    const actions = {
      enter: click,
      " ": click,
      s: () => this.use("shock", bank),
      l: () => this.use("link", bank),
      n: add,
      delete: () => this.use("remove", bank),
      backspace: () => this.use("remove", bank),
      u: () => this.undo(),
      escape: () => this.startLink(NO_BANK),
    };
    const action = actions[event.key.toLowerCase()];
    if (way && event.shiftKey) this.move(bank, beside(0.02 * way[0], 0.02 * way[1]));
    else if (way) this.focus(nextBank(banks, bank, way));
    else if (action) action();
    else return;
    event.preventDefault();
  }
}

/** @param {Event} event @param {string} selector @returns {number} of the bank or link at which it happened, or −1 */
function indexAt(event, selector) {
  return Number(/** @type {Element} */ (event.target).closest(selector)?.getAttribute("data-index") ?? -1);
}
