// Draws one network at one round of its cascade. It changes nothing.

/** Pixels that the banks keep from the board's edges, which leaves room for their names. */
const BOARD_MARGIN = 34;
/** With more banks than this, there is no room to write on them. */
const MOST_LABELLED = 40;

/** @param {Bank} bank @param {DOMRect} board @returns {[number, number]} its place in pixels */
function placeOf(bank, {width, height}) {
  return [BOARD_MARGIN + bank.x * (width - 2 * BOARD_MARGIN), BOARD_MARGIN + bank.y * (height - 2 * BOARD_MARGIN)];
}

/** The inverse of placeOf, for a point of the window. @param {number} x @param {number} y */
function sharesAt(x, y) {
  const board = one("#board").getBoundingClientRect();
  const share = (/** @type {number} */ at, /** @type {number} */ length) =>
    Math.max(0, Math.min(1, (at - BOARD_MARGIN) / (length - 2 * BOARD_MARGIN)));
  return {x: share(x - board.left, board.width), y: share(y - board.top, board.height)};
}

/** @param {Scene} scene @returns {number[]} */
function degreesOf(scene) {
  const degrees = scene.banks.map(() => 0);
  for (const bank of (scene.links ?? []).flat()) degrees[bank]++;
  return degrees;
}

const FATE_WORDS = {shocked: "is shocked", failed: "has failed", hurt: "survives a loss", safe: "is safe"};

/** @param {Scene} scene @param {Round} round @param {number} bank @returns {keyof typeof FATE_WORDS} */
function fateOf(scene, round, bank) {
  if (bank === scene.shocked) return "shocked";
  if (round.failed[bank]) return "failed";
  return round.losses[bank] > 0 ? "hurt" : "safe";
}

/** Words a bank's state, to follow its name.
 * @param {Scene} scene @param {Cascade} cascade @param {Round} round @param {number} bank @param {number} degree */
function accountOf(scene, cascade, round, bank, degree) {
  return (
    `${FATE_WORDS[fateOf(scene, round, bank)]}. With ${count(degree, "link")}, its cushion is ` +
    `${amount(cascade.cushions[bank])}. It loses ${amount(round.losses[bank])} on its loans.`
  );
}

/** Keeps the groups that exist, so that the focus stays where it is.
 * @param {Element} parent @param {number} wanted @param {string[]} parts each as "tag class" @returns {Element[]} */
function groupsIn(parent, wanted, parts) {
  while (parent.children.length > wanted) parent.lastElementChild?.remove();
  while (parent.children.length < wanted) {
    const group = shape(parent, "g", {"data-index": parent.children.length});
    for (const [tag, name = ""] of parts.map(part => part.split(" "))) shape(group, tag, {class: name});
  }
  return [...parent.children];
}

/** @param {Scene} scene @param {Cascade} cascade @param {Round} round
 * @param {number} chosen the bank that takes the focus @param {number} linking the bank at which a new link starts */
function drawBoard(scene, cascade, round, chosen, linking) {
  const board = one("#board"),
    box = board.getBoundingClientRect(),
    links = scene.links ?? [];
  const places = scene.banks.map(bank => placeOf(bank, box)),
    degrees = degreesOf(scene);
  board.classList.toggle("crowded", scene.banks.length > MOST_LABELLED);
  groupsIn(one("#links"), links.length, ["line", "line grip"]).forEach((group, i) => {
    const [a, b] = links[i],
      unpaid = Math.max(round.unpaid[a], round.unpaid[b]);
    set(group, {
      class: unpaid > 0 ? "link unpaid" : "link",
      "stroke-width": (1.2 + 2.3 * Math.sqrt(unpaid)).toFixed(1),
    });
    for (const line of group.children)
      set(line, {x1: places[a][0], y1: places[a][1], x2: places[b][0], y2: places[b][1]});
  });
  const unit = scene.banks.length > MOST_LABELLED ? Math.min(1, box.width / 700) * 0.55 : 1;
  groupsIn(one("#banks"), places.length, ["circle ring", "rect dot", "text degree", "text name", "title"]).forEach(
    (group, i) => {
      const [ring, dot, degree, name, title] = group.children,
        fate = fateOf(scene, round, i);
      const radius = unit * (6 + 3.6 * Math.sqrt(degrees[i]));
      write(title, `${scene.banks[i].name} ${accountOf(scene, cascade, round, i, degrees[i])}`);
      set(group, {
        class: `bank ${fate}${i === linking ? " linking" : ""}`,
        transform: `translate(${places[i]})`,
        role: "button",
        tabindex: i === chosen ? 0 : -1,
      });
      set(ring, {r: radius + 5 * unit + 1});
      set(dot, {x: -radius, y: -radius, width: 2 * radius, height: 2 * radius, rx: fate === "shocked" ? 2 : radius});
      write(set(degree, {y: 4}), String(degrees[i]));
      write(set(name, {y: radius + 14}), scene.banks[i].name);
    },
  );
}

/** Stacks the banks by their number of links, beside k*. @param {Scene} scene @param {Cascade} cascade @param {Round} round */
function drawDegrees(scene, {criticalDegree}, round) {
  const svg = one("#degrees"),
    {width, height} = svg.getBoundingClientRect(),
    degrees = degreesOf(scene);
  const top = 22,
    base = height - 34,
    critical = criticalDegree ?? Infinity;
  const most = Math.max(14, ...degrees) + 1,
    x = (/** @type {number} */ k) => 10 + (Math.min(k, most) / most) * (width - 20);
  svg.replaceChildren();
  svg.ariaLabel = `The banks by their number of links, with ${criticalWords(criticalDegree)}`;
  shape(svg, "rect", {class: "below", x: 0, y: top, width: x(critical), height: base - top});
  if (critical <= most) shape(svg, "line", {class: "critical", x1: x(critical), x2: x(critical), y1: top, y2: base});
  shape(svg, "text", {x: 0, y: top - 7}).append(
    shape(svg, "tspan", {id: "k-star", "font-weight": 700}, criticalWords(criticalDegree)),
    ": first neighbours fail up to here",
  );
  for (let k = 0; k <= most; k += tickStep(most, 8))
    shape(svg, "text", {x: x(k), y: base + 14, "text-anchor": "middle"}, String(k));
  shape(svg, "text", {x: width / 2, y: height - 5, "text-anchor": "middle"}, "Each bank's number of links, k");
  const order = Object.keys(FATE_WORDS),
    rank = (/** @type {number} */ bank) => order.indexOf(fateOf(scene, round, bank));
  const stacks = Map.groupBy(
    [...degrees.keys()].sort((a, b) => rank(a) - rank(b)),
    bank => degrees[bank],
  );
  const rise = Math.min(9, (base - top - 10) / Math.max(...[...stacks.values()].map(stack => stack.length)));
  for (const [k, stack] of stacks) {
    for (const [level, bank] of [...stack.entries()].reverse()) {
      shape(svg, "circle", {class: `dot ${fateOf(scene, round, bank)}`, cx: x(k), cy: base - 5 - level * rise, r: 4});
    }
  }
}
