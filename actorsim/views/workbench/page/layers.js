// Layered layout from left to right. Columns that don't fit go on in a new row, as text does.

import { bend, rounded } from "./geometry.js";

const COLUMN_GAP = 44;
const ITEM_GAP = 20;
const LANE = 8;

export class Item {
  /** A rectangle to be placed or, with no size, a place that a wire passes. */
  constructor(width = 0, height = 0, side = "") {
    this.width = width;
    this.height = height;
    /** "left" or "right" for a gate in the border of a frame. */
    this.side = side;
    this.column = 0;
    this.order = 0;
    this.x = 0;
    /** Its middle. */
    this.y = 0;
    /** The item that it stands next to, in the same column. @type {Item | null} */
    this.beside = null;
    /** @type {Tie[]} */ this.before = [];
    /** @type {Tie[]} */ this.after = [];
  }
}

/**
 * From the right of `tail` to the left of `head`, `leaves` and `enters` below their middles.
 * @typedef {{tail: Item, head: Item, leaves: number, enters: number, weight: number,
 *   labelWidth: number, points: Point[]}} Wire
 */
/** @typedef {Wire} Tie a stretch of a wire between neighbouring columns */

/**
 * Place items and route wires, and return the width and height that they take, and how many
 * wires return to the start of a new row.
 * @param {Item[]} items @param {Wire[]} wires @param {number} room
 */
export function arrange(items, wires, room) {
  const backward = assignColumns(items, wires);
  /** @type {Item[][]} */
  const columns = [];
  /** @param {Item} item */
  const enter = (item) => {
    columns[item.column] ??= [];
    item.order = columns[item.column].push(item);
  };
  items.forEach(enter);
  const chains = wires.map((wire) => chainOf(wire, backward.has(wire), enter));
  const filled = columns.filter(Boolean);
  untangle(filled);
  const size = placeRows(filled, room, backward.size ? 20 : 0);
  wires.forEach((wire, place) => {
    const { stops, ties } = chains[place];
    wire.points = ties.flatMap((tie) => tie.points);
    if (backward.has(wire)) {
      const [first, last] = [stops[0], stops[stops.length - 1]];
      const [from, to] = [start(wire), end(wire)];
      const [right, left] = [last.x + last.width + 14, first.x - 18];
      wire.points = [
        ...rounded([from, [right, from[1]], [right, last.y], [last.x, last.y]]),
        ...wire.points.reverse(),
        ...rounded([[first.x + first.width, first.y], [left, first.y], [left, to[1]], to]),
      ];
    }
  });
  return size;
}

/** @param {Wire} wire @returns {Point} */
function start({ tail, leaves }) {
  return [tail.x + tail.width, tail.y + leaves];
}

/** @param {Wire} wire @returns {Point} */
function end({ head, enters }) {
  return [head.x, head.y + enters];
}

/** Return the wires that close a cycle. @param {Item[]} items @param {Wire[]} wires */
function assignColumns(items, wires) {
  /** @type {Map<Item, Wire[]>} */
  const leaving = new Map(items.map((item) => [item, []]));
  for (const wire of wires) leaving.get(wire.tail)?.push(wire);
  const entered = new Set(wires.map((wire) => wire.head));
  /** @type {Set<Wire>} */ const backward = new Set();
  /** @type {Set<Item>} */ const seen = new Set();
  /** @type {Set<Item>} */ const done = new Set();
  for (const first of [...items.filter((item) => !entered.has(item)), ...items]) {
    const path = seen.has(first) ? [] : [first];
    while (path.length) {
      const item = path[path.length - 1];
      seen.add(item);
      const own = leaving.get(item) ?? [];
      const next = own.find((wire) => !seen.has(wire.head));
      if (next) path.push(next.head);
      else {
        for (const wire of own) if (!done.has(wire.head)) backward.add(wire);
        done.add(item);
        path.pop();
      }
    }
  }
  /** @param {Item} item */
  const heads = (item) =>
    (leaving.get(item) ?? []).filter((w) => !backward.has(w)).map((w) => w.head);
  const gated = items.some((item) => item.side === "left");
  for (const item of items) item.column = gated && !item.side ? 1 : 0;
  for (const item of [...done].reverse()) {
    for (const head of heads(item)) head.column = Math.max(head.column, item.column + 1);
  }
  const last = Math.max(...items.map((item) => (item.side ? 0 : item.column)));
  for (const item of done) {
    if (item.side === "right") item.column = last + 1;
    else if (!item.side && !entered.has(item) && heads(item).length) {
      item.column = Math.min(...heads(item).map((head) => head.column)) - 1;
    }
  }
  for (const item of items) if (item.beside) item.column = item.beside.column;
  return backward;
}

/**
 * Give a wire a stop in each column that it passes, and tie the stops together from left to right.
 * @param {Wire} wire @param {boolean} backward @param {(item: Item) => void} enter
 */
function chainOf(wire, backward, enter) {
  const { tail, head } = wire;
  const [first, last] = backward ? [head.column, tail.column] : [tail.column + 1, head.column - 1];
  const stops = [];
  for (let column = first; column <= last; column++) {
    const stop = new Item();
    stop.column = column;
    if (backward) stop.beside = column === last ? tail : column === first ? head : null;
    enter(stop);
    stops.push(stop);
  }
  const chain = backward ? stops : [tail, ...stops, head];
  const ties = chain.slice(1).map((item, place) => {
    const tie = { ...wire, tail: chain[place], head: item };
    if (tie.tail !== tail) Object.assign(tie, { leaves: 0, labelWidth: 0 });
    if (tie.head !== head) tie.enters = 0;
    if (stops.length) tie.weight *= chain[place].height || item.height ? 0.001 : 0.05;
    tie.tail.after.push(tie);
    tie.head.before.push(tie);
    return tie;
  });
  return { stops, ties };
}

/** Order each column by the neighbours' mean places, to and fro. @param {Item[][]} columns */
function untangle(columns) {
  for (const forward of [true, false, true, false, true]) {
    for (const column of forward ? columns : columns.toReversed()) {
      /** @param {Item} item @returns {number} */
      const wish = (item) => {
        if (item.beside) return wish(item.beside) + (item.height ? -1e-6 : 1e-6);
        const ties = forward ? item.before : item.after;
        /** @param {Tie} tie */
        const place = (tie) =>
          forward ? tie.tail.order + tie.leaves / 1e4 : tie.head.order + tie.enters / 1e4;
        const mean = ties.reduce((sum, tie) => sum + place(tie), 0) / ties.length;
        return (ties.length ? mean : item.order) + item.order / 1e5;
      };
      const wishes = new Map(column.map((item) => [item, wish(item)]));
      column.sort((one, other) => (wishes.get(one) ?? 0) - (wishes.get(other) ?? 0));
      column.forEach((item, place) => {
        item.order = place;
      });
    }
  }
}

/**
 * Move a column's items as near their wishes as their order allows (isotonic regression).
 * @param {Item[]} column @param {(item: Item) => [y: number, weight: number]} wish
 */
function settle(column, wish) {
  /** @type {{sum: number, weight: number, count: number}[]} */
  const blocks = [];
  let offset = 0;
  const offsets = column.map((item, place) => {
    const above = column[place - 1];
    if (above)
      offset += (above.height + item.height) / 2 + (above.height || item.height ? ITEM_GAP : 12);
    const [y, weight] = wish(item);
    const block = { sum: (y - offset) * weight, weight, count: 1 };
    for (let top = blocks.at(-1); top && top.sum / top.weight > block.sum / block.weight; ) {
      block.sum += top.sum;
      block.weight += top.weight;
      block.count += top.count;
      blocks.pop();
      top = blocks.at(-1);
    }
    blocks.push(block);
    return offset;
  });
  const bases = blocks.flatMap((block) => Array(block.count).fill(block.sum / block.weight));
  column.forEach((item, place) => {
    item.y = bases[place] + offsets[place];
  });
}

/** Set the heights in one row, so that the wires that matter most run level. @param {Item[][]} row */
function level(row) {
  for (const column of row) settle(column, () => [0, 1]);
  for (const forward of [true, false, true, false, true]) {
    for (const column of (forward ? row : row.toReversed()).slice(1)) {
      settle(column, (item) => {
        const ties = forward ? item.before : item.after;
        const weight = ties.reduce((sum, tie) => sum + tie.weight, 0);
        /** @param {Tie} tie */
        const y = (tie) => (forward ? start(tie)[1] - tie.enters : end(tie)[1] - tie.leaves);
        if (!weight) return item.beside ? [item.beside.y, 1e-6] : [item.y, 1e-4];
        return [ties.reduce((sum, tie) => sum + y(tie) * tie.weight, 0) / weight, weight];
      });
    }
  }
}

/** @param {Item[]} column */
function widthOf(column) {
  return Math.max(...column.map((item) => item.width));
}

/** @param {Item[]} column */
function gapAfter(column) {
  const ties = column.flatMap((item) => item.after);
  const atGate = ties.some((tie) => tie.tail.side || tie.head.side);
  const least = (atGate ? 22 : COLUMN_GAP) + Math.min(40, 5 * Math.max(0, ties.length - 1));
  return Math.max(least, ...ties.map((tie) => tie.labelWidth + 20));
}

/** @param {Item[][]} columns @param {number} room @param {number} turning */
function placeRows(columns, room, turning) {
  /** @type {Item[][][]} */
  const rows = [[]];
  let used = 0;
  for (const column of columns) {
    if (used > 60 && used + widthOf(column) > room && !column[0].side) {
      rows.push([]);
      used = 0;
    }
    rows[rows.length - 1].push(column);
    used += widthOf(column) + gapAfter(column);
  }
  const returns = rows.map((row) => row[row.length - 1].flatMap((item) => item.after));
  const lanes = Math.max(...returns.map((ties) => ties.length));
  const margin = turning + (lanes ? 16 + LANE * lanes : 0);
  let [width, top] = [0, 0];
  const corners = rows.map((row, place) => {
    level(row);
    const items = row.flat();
    const shift = top - Math.min(...items.map((item) => item.y - item.height / 2));
    let x = margin;
    let right = x;
    for (const column of row) {
      const wide = widthOf(column);
      for (const item of column) {
        item.width ||= wide;
        item.x = x + (wide - item.width) / 2;
        item.y += shift;
      }
      right = x + wide;
      x = right + gapAfter(column);
    }
    const bottom = Math.max(...items.map((item) => item.y + item.height / 2));
    const labels = Math.max(0, ...returns[place].map((tie) => tie.labelWidth - 6));
    width = Math.max(width, right + labels + margin);
    top = bottom + 32 + LANE * returns[place].length;
    return { right: right + labels, bottom };
  });
  for (const column of rows.flatMap((row) => row.slice(0, -1))) {
    routeAcross(column);
  }
  returns.forEach((ties, place) => {
    const { right, bottom } = corners[place];
    ties.sort((one, other) => start(other)[1] - start(one)[1]);
    ties.forEach((tie, lane) => {
      const [from, to] = [start(tie), end(tie)];
      const [x, y] = [right + turning + 16 + LANE * lane, bottom + 20 + LANE * lane];
      const left = LANE * (lanes - ties.length + lane) + 2;
      tie.points = rounded([from, [x, from[1]], [x, y], [left, y], [left, to[1]], to]);
    });
  });
  return { width, height: corners[corners.length - 1].bottom, returns: returns.flat().length };
}

/** Bend wires only in the gap between two columns, where no box is. @param {Item[]} column */
function routeAcross(column) {
  const right = Math.max(...column.map((item) => item.x + item.width));
  const left = right + gapAfter(column);
  for (const tie of column.flatMap((item) => item.after)) {
    const [from, to] = [start(tie), end(tie)];
    tie.points = [from, ...bend([right, from[1]], [left, to[1]]), to];
  }
}
