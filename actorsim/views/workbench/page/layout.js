// Where boxes, frames and links go. A frame is laid out alone, and is then one item in the next.

import { cardSize, HEADING, TITLE_FONT, TYPE_FONT } from "./card.js";
import { along, straight } from "./geometry.js";
import { arrange, Item } from "./layers.js";
import { inside } from "./outline.js";
import { textWidth } from "./style.js";

/** @import { Wire } from "./layers.js" */
/** @import { Outline } from "./outline.js" */

const PADDING = 14;
export const LARGEST_SCALE = 1.45;

/**
 * The layout within one frame. Links pass its border at gates, one for each box they are bound for.
 * @typedef {{items: Map<Box, Item>, entries: Map<Box, Item>, exits: Map<Box, Item>,
 *   wires: Map<Link, Wire>, inner: Map<Box, Plan>, left: number, top: number,
 *   returns: number}} Plan
 */

/**
 * Lay the outline out for a screen of this size. Rows are broken where that shows it larger, by
 * enough to make up for the wires that then have to run back.
 * @param {Outline} outline @param {number} width @param {number} height
 */
export function layOut(outline, width, height) {
  const { root, links } = outline;
  for (const box of outline.leaves) Object.assign(box, cardSize(box));
  const enough = width < 500 ? 0.75 : 1.05;
  /** @param {number} room */
  const attempt = (room) => {
    const { returns } = measure(root, links, room);
    const scale = Math.min(enough, width / root.width, height / root.height);
    const clutter = (returns ? 1.2 : 1) + (0.35 * returns) / outline.leaves.length;
    return { room, worth: scale / clutter };
  };
  let best = attempt(Infinity);
  const square = Math.sqrt(root.width * root.height * (1 + width / height));
  for (let room = 0.9 * Math.min(root.width, 2.5 * square); room > 240; room *= 0.9) {
    const next = attempt(room);
    if (next.worth > best.worth) best = next;
    if (root.width / root.height < (0.5 * width) / height) break;
  }
  for (const link of links) link.points = [];
  place(measure(root, links, best.room), 0, 0);
  for (const link of links) {
    if (link.reference) link.points = straight(link.tail, link.head);
  }
}

/** Set a frame's size. @param {Box} frame @param {Link[]} links @param {number} room @returns {Plan} */
function measure(frame, links, room) {
  /** @type {Plan} */
  const plan = {
    items: new Map(),
    entries: new Map(),
    exits: new Map(),
    wires: new Map(),
    inner: new Map(),
    left: 0,
    top: 0,
    returns: 0,
  };
  for (const part of frame.parts) {
    if (part.parts.length) plan.inner.set(part, measure(part, frame.grid ? [] : links, room - 60));
    plan.items.set(part, new Item(part.width, part.height));
  }
  const wires = frame.grid ? [] : wire(frame, plan, links);
  const items = [...plan.entries.values(), ...plan.items.values(), ...plan.exits.values()];
  const loose = !wires.length && items.length > 3 && !items.some((item) => item.beside);
  let { width, height, returns } = loose ? grid(items, room) : arrange(items, wires, room);
  plan.returns = [...plan.inner.values()].reduce((sum, inner) => sum + inner.returns, returns);
  if (frame.name) {
    const heading = textWidth(frame.label, TITLE_FONT) + textWidth(frame.type, TYPE_FONT) + 64;
    plan.left = plan.entries.size ? 0 : PADDING;
    plan.top = HEADING;
    width += plan.left + (plan.exits.size ? 0 : PADDING);
    plan.left += Math.max(0, Math.min(heading, 320) - width) / 2;
    width = Math.max(width, Math.min(heading, 320));
    height += HEADING + PADDING;
  }
  Object.assign(frame, { width, height });
  return plan;
}

/** @param {Item[]} items @param {number} room */
function grid(items, room) {
  const width = Math.max(...items.map((item) => item.width)) + 12;
  const height = Math.max(...items.map((item) => item.height)) + 12;
  const square = Math.ceil(Math.sqrt((1.5 * items.length * height) / width));
  const columns = Math.max(1, Math.min(square, Math.floor(room / width)));
  items.forEach((item, place) => {
    item.x = (place % columns) * width;
    item.y = Math.floor(place / columns) * height + item.height / 2;
  });
  return {
    width: columns * width - 12,
    height: Math.ceil(items.length / columns) * height - 12,
    returns: 0,
  };
}

/**
 * Make the stretch of each link that lies in a frame, but in none of its parts.
 * @param {Box} frame @param {Plan} plan @param {Link[]} links
 */
function wire(frame, plan, links) {
  const holders = new Map(
    frame.parts.flatMap((part) => [part, ...inside(part)].map((box) => [box, part])),
  );
  /** @param {Box | undefined} part @param {"entries" | "exits"} side @param {Box} goal */
  const end = (part, side, goal) => {
    const item = part && plan.items.get(part);
    if (item) {
      const inner = plan.inner.get(part);
      const gate = inner?.[side].get(goal);
      return { item, offset: inner && gate ? inner.top + gate.y - item.height / 2 : 0 };
    }
    const gates = side === "exits" ? plan.entries : plan.exits;
    const gate = gates.get(goal) ?? new Item(0, 0, side === "exits" ? "left" : "right");
    gates.set(goal, gate);
    return { item: gate, offset: 0 };
  };
  /** @type {Wire[]} */
  const wires = [];
  for (const link of links.filter((each) => !each.reference)) {
    const [from, to] = [holders.get(link.tail), holders.get(link.head)];
    if (from === to && from !== link.tail) continue;
    const [tail, head] = [end(from, "exits", link.head), end(to, "entries", link.head)];
    const own = from === link.tail;
    const shared = own
      ? undefined
      : wires.find(
          (w) =>
            w.tail === tail.item &&
            w.head === head.item &&
            w.enters === head.offset &&
            w.leaves === tail.offset,
        );
    const made = shared ?? {
      tail: tail.item,
      head: head.item,
      leaves: tail.offset,
      enters: head.offset,
      weight: link.label ? 0.001 : 1,
      labelWidth: own && link.label ? Math.min(90, textWidth(link.label, TYPE_FONT)) : 0,
      points: [],
    };
    if (!shared) wires.push(made);
    plan.wires.set(link, made);
  }
  // A node that no customer comes to, such as a pool, stands above the first node that uses it.
  const wired = new Set(wires.flatMap((each) => [each.tail, each.head]));
  for (const link of links.filter((each) => each.reference)) {
    const ends = [link.tail, link.head].map((box) => plan.items.get(holders.get(box) ?? frame));
    for (const [item, other] of [ends, ends.toReversed()]) {
      if (!item || !other || wired.has(item) || !wired.has(other)) continue;
      // Above a tall frame, or above another, it would make the whole picture smaller.
      const taken = [...plan.items.values()].some((each) => each.beside === other);
      const before =
        (taken || other.height > 250) && wires.find((each) => each.head === other)?.tail;
      item.beside ??= before && !before.side ? before : other;
    }
  }
  return wires;
}

/**
 * Give everything its place on the page, and join each link's stretches: out of its frames, across,
 * and into those of its head.
 * @param {Plan} plan @param {number} x @param {number} y
 */
function place(plan, x, y) {
  /** @type {Map<Link, {order: number, points: Point[]}[]>} */
  const stretches = new Map();
  /** @param {Plan} each @param {number} left @param {number} top @param {number} depth */
  const visit = (each, left, top, depth) => {
    const gates = new Set(each.entries.values());
    for (const [link, { tail, points }] of each.wires) {
      const moved = points.map(([px, py]) => /** @type {Point} */ ([px + left, py + top]));
      const stretch = { order: gates.has(tail) ? depth : -depth, points: moved };
      stretches.set(link, [...(stretches.get(link) ?? []), stretch]);
    }
    for (const [box, item] of each.items) {
      Object.assign(box, { x: left + item.x, y: top + item.y - item.height / 2 });
      const inner = each.inner.get(box);
      if (inner) visit(inner, box.x + inner.left, box.y + inner.top, depth + 1);
    }
  };
  visit(plan, x, y, 0);
  for (const [link, parts] of stretches) {
    parts.sort((one, other) => one.order - other.order);
    link.points = parts.flatMap((part) => part.points);
    const [first] = link.points;
    const middle = along(parts[0].points, 0.5);
    const reach = Math.min(90, textWidth(link.label, TYPE_FONT)) / 2 + 6;
    const near = middle[0] > first[0] && middle[0] < first[0] + reach + 40;
    const lift = middle[1] > first[1] + 1 && middle[1] < first[1] + 16 ? 15 : -6;
    link.labelAt = near ? [middle[0], middle[1] + lift] : [first[0] + reach, first[1] - 5];
  }
}
