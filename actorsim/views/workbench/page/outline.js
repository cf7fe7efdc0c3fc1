// The boxes and links to draw, given which composites and counts are open.

import { number } from "./style.js";

/** @import { Recording } from "./recording.js" */

const MOST_ALIKE = 6;
const MOST_BOXES = 24;
export const MOST_MEMBERS = 500;

/** @param {Recording} recording */
function topNames(recording) {
  return [...new Set(recording.data.nodes.map((node) => node.name.split(/[.[]/)[0]))];
}

/**
 * Open one depth after another while the picture stays small.
 * @param {Recording} recording
 */
export function openAtFirst(recording) {
  /** @type {Set<string>} */
  const open = new Set();
  /** @param {string} name */
  const opens = (name) => {
    const group = recording.groups.get(name);
    return group !== undefined && (group.sort !== "count" || group.members.length <= MOST_ALIKE);
  };
  let names = topNames(recording);
  let boxes = names.length;
  while (names.some(opens)) {
    const groups = names.filter(opens);
    names = groups.flatMap((name) => recording.groups.get(name)?.members ?? []);
    boxes += names.length - groups.length;
    if (boxes > MOST_BOXES) break;
    for (const name of groups) open.add(name);
  }
  return open;
}

/**
 * @param {Recording} recording @param {Set<string>} open @param {string} name
 * @param {string} scope @returns {Box}
 */
function boxOf(recording, open, name, scope) {
  const group = recording.groups.get(name) ?? null;
  if (group?.sort === "count" && group.members.length === 1) {
    return boxOf(recording, open, group.members[0], scope);
  }
  const nodes = recording.nodesOf(name);
  const all = nodes.map((node) => recording.data.nodes[node]);
  const alike = all.length > 0 && all.every((node) => node.type === all[0].type);
  const times = group?.sort === "count" ? `${number(group.members.length)} × ` : "";
  const members =
    group && open.has(name) && group.members.length <= MOST_MEMBERS ? group.members : [];
  const inner = group?.sort === "count" ? scope : `${name}.`;
  return {
    name,
    label: name.slice(scope.length),
    type: group ? times + group.type : all[0].type,
    picture: alike ? all[0].picture : "box",
    icon: alike ? all[0].icon : ["group"],
    nodes,
    group,
    parts: members.map((member) => boxOf(recording, open, member, inner)),
    grid: group?.sort === "count" && members.length > MOST_ALIKE,
    line: all.some((node) => node.holds),
    uses: [],
    bars: alike ? all[0].bars : [],
    x: 0,
    y: 0,
    width: 0,
    height: 0,
  };
}

/** Everything inside a box, each frame before its parts. @param {Box} box @returns {Box[]} */
export function inside(box) {
  return box.parts.flatMap((part) => [part, ...inside(part)]);
}

export class Outline {
  /** @param {Recording} recording @param {Set<string>} open */
  constructor(recording, open) {
    const parts = topNames(recording).map((name) => boxOf(recording, open, name, ""));
    /** @type {Box} */
    this.root = { ...parts[0], name: "", label: "", type: "", group: null, grid: false, parts };
    this.boxes = inside(this.root);
    this.leaves = this.boxes.filter((box) => !box.parts.length);
    /** The box in which each node is drawn. @type {Box[]} */
    this.homes = [];
    for (const box of this.leaves) for (const node of box.nodes) this.homes[node] = box;
    /** The box at which each node's links end. */
    this.docks = [...this.homes];
    for (const box of this.boxes.filter((each) => each.grid).reverse()) {
      for (const node of box.nodes) this.docks[node] = box;
    }
    /** @type {Map<Box, Map<Box, Link>>} */
    this.between = new Map();
    /** @type {Link[]} */
    this.links = [];
    for (const wire of recording.data.wires) this.connect(...wire);
    for (const box of this.between.keys()) this.tidy(box);
  }

  /** Thin out the links of a hub, such as one that plans routes. @param {Box} box */
  tidy(box) {
    const own = [...(this.between.get(box)?.values() ?? [])].filter((link) => !link.reference);
    const labels = own.map((link) => link.label);
    for (const link of own) {
      if (labels.filter((label) => label === link.label).length > 1) link.label = "";
    }
    const pairs = own.flatMap((link) => {
      const back = this.between.get(link.head)?.get(box);
      return back && back !== link && !back.reference && !back.label ? { link, back } : [];
    });
    for (const { link, back } of pairs.length > 1 ? pairs : []) {
      link.bothWays = true;
      this.between.get(link.head)?.delete(box);
      this.links.splice(this.links.indexOf(back), 1);
    }
  }

  /** @param {number} sender @param {string} port @param {number} receiver @param {boolean} reference */
  connect(sender, port, receiver, reference) {
    const [tail, head] = [this.docks[sender], this.docks[receiver]];
    // Drawn as a loop, the wires inside a closed composite would look like rework.
    if (tail === head && (tail.group || reference)) return;
    const links = this.between.get(tail) ?? new Map();
    this.between.set(tail, links);
    const label = reference || port === "to" || port === head.label ? "" : port;
    const known = links.get(head);
    if (known) {
      known.reference &&= reference;
      if (known.label !== label) known.label = "";
      return;
    }
    /** @type {Link} */
    const link = { tail, head, label, reference, bothWays: false, points: [], labelAt: [0, 0] };
    links.set(head, link);
    // Its line may not be drawn. Only a declared wire has a port of another name than "to".
    if (reference && port !== "to" && !tail.group && links.size <= 3) tail.uses.push(head.label);
    this.links.push(link);
  }

  /** The way of a signal from one node to another. @param {number} sender @param {number} receiver */
  way(sender, receiver) {
    const [tail, head] = [this.docks[sender], this.docks[receiver]];
    const forward = this.between.get(tail)?.get(head)?.points;
    return forward ?? this.between.get(head)?.get(tail)?.points.toReversed();
  }
}
