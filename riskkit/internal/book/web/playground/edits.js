// The changes that a reader can make to a scene, and the order in which the arrow keys visit its banks.

/** @param {Scene} scene @param {number} a @param {number} b */
function toggleLink(scene, a, b) {
  const links = scene.links ?? [],
    others = links.filter(link => !(link.includes(a) && link.includes(b)));
  scene.links = others.length < links.length ? others : [...links, [a, b]];
}

/** @param {Scene} scene @param {{x: number, y: number}} place */
function addBank(scene, place) {
  let number = 1;
  while (scene.banks.some(bank => bank.name === `New ${number}`)) number++;
  scene.banks.push({name: `New ${number}`, ...place});
}

/** The banks after it move up by one. @param {Scene} scene @param {number} gone */
function removeBank(scene, gone) {
  const renumber = (/** @type {number} */ bank) => (bank > gone ? bank - 1 : bank);
  scene.banks.splice(gone, 1);
  scene.links = (scene.links ?? []).filter(link => !link.includes(gone)).map(([a, b]) => [renumber(a), renumber(b)]);
  scene.shocked = scene.shocked === gone ? NO_BANK : renumber(scene.shocked);
}

/** Goes through the banks from left to right, or from top to bottom, so that one key reaches them all.
 * @param {Bank[]} banks @param {number} from @param {[number, number]} way @returns {number} */
function nextBank(banks, from, [right, down]) {
  const axis = right ? "x" : "y",
    order = [...banks.keys()].sort((a, b) => banks[a][axis] - banks[b][axis]);
  return order[(order.indexOf(from) + right + down + order.length) % order.length];
}
