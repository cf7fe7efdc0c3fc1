// What moves inside a box: its waiting line, its servers and its levels.

import { occupancy, SERVER_STATES, seatsOf } from "./occupancy.js";
import { countUpTo, valueAt } from "./recording.js";
import { colour, counted, FONT, number, shorten, textWidth } from "./style.js";

/** @import { Moment, Recording } from "./recording.js" */
/** @typedef {(id: number, x: number, y: number, radius?: number) => void} PutCustomer */

export const TITLE_FONT = "600 12.5px";
export const TYPE_FONT = "10px";
export const HEADING = 34;
export const INSET = 10;
const LEAST_LEGIBLE = 0.4; // the scale below which text costs time and tells nothing
const LINE = 42;
const BAR = 24;
const TANK = 46;
const CAPTION = 15;
const SERVER = 18;
const MOST_SERVERS = 4;
const MOST_SMALL_SERVERS = 16;

/** @param {Box} box */
export function subtitle({ type, uses }) {
  return uses.length
    ? `${type} · ${uses.slice(0, 2).join(", ")}${uses.length > 2 ? ", …" : ""}`
    : type;
}

/** @param {Box} box */
export function cardSize(box) {
  const words = Math.max(textWidth(box.label, TITLE_FONT), textWidth(subtitle(box), TYPE_FONT));
  const least = box.line ? 164 : box.bars.length ? 132 : 104;
  const bars = box.bars.length * (box.picture === "cylinder" ? TANK : BAR);
  return {
    width: Math.min(210, Math.max(least, Math.ceil(words) + (box.group ? 70 : 48))),
    height: HEADING + (box.line ? LINE : bars ? 0 : CAPTION) + bars + 7,
  };
}

/**
 * @param {CanvasRenderingContext2D} pen @param {Recording} recording @param {Box} box
 * @param {Moment} moment @param {PutCustomer} put
 */
export function paintCard(pen, recording, box, moment, put) {
  pen.font = `${TYPE_FONT} ${FONT}`;
  let top = box.y + HEADING;
  if (box.line) {
    paintLine(pen, box, occupancy(recording, box.nodes, moment), put);
    top += LINE;
  } else if (!box.bars.length) {
    const some = (/** @type {number[][]} */ lists) => box.nodes.some((node) => lists[node].length);
    const visited =
      some(recording.arrivals) || (!some(recording.receipts) && recording.kinds.length);
    const steps = visited ? recording.arrivals : recording.receipts;
    const count = box.nodes.reduce((sum, node) => sum + countUpTo(steps[node], moment.step), 0);
    write(pen, counted(count, visited ? "customer" : "signal"), box.x + INSET, top + 12, "left");
  }
  for (const key of box.bars) {
    const height = box.picture === "cylinder" ? TANK : BAR;
    paintBar(pen, recording, box, key, moment.step, top, height);
    top += height;
  }
}

/**
 * @param {CanvasRenderingContext2D} pen @param {string} text @param {number} x @param {number} y
 * @param {CanvasTextAlign} side
 */
function write(pen, text, x, y, side, ink = "muted") {
  if (pen.getTransform().a < LEAST_LEGIBLE) return;
  pen.textAlign = side;
  pen.fillStyle = colour(ink);
  pen.fillText(text, x, y);
}

/**
 * @param {CanvasRenderingContext2D} pen @param {string} fill
 * @param {[x: number, y: number, width: number, height: number, radius: number]} shape
 */
function slab(pen, fill, ...shape) {
  pen.fillStyle = colour(fill);
  pen.beginPath();
  pen.roundRect(...shape);
  pen.fill();
}

/**
 * @param {CanvasRenderingContext2D} pen @param {Box} box
 * @param {ReturnType<typeof occupancy>} state @param {PutCustomer} put
 */
function paintLine(pen, box, state, put) {
  const [left, right, y] = [box.x + INSET, box.x + box.width - INSET, box.y + HEADING + 14];
  const { servers, length } = state;
  const front = state.hasServers ? paintServers(pen, box, y, state, put) - 6 : right;
  const waits = state.hasQueue || !state.hasServers;
  if (waits) {
    slab(pen, "well", left, y - 8, front - left, 16, 8);
    const places = Math.floor((front - left - 4) / 12);
    const more = `+${number(length)}`;
    const shown = length > places ? places - Math.ceil(textWidth(more, TYPE_FONT) / 12) : length;
    for (let place = 0; place < shown; place++) {
      put(state.waiting[place] ?? 0, front - 8 - 12 * place, y);
    }
    if (shown < length) {
      write(pen, `+${number(length - Math.max(0, shown))}`, left + 4, y + 3.5, "left", "ink");
    }
    const words = `${number(length)} ${state.hasQueue ? "waiting" : "inside"}`;
    write(pen, words, left, y + 24, "left", length ? "ink" : "muted");
  }
  if (state.hasServers) {
    const onDuty = servers.busy + servers.blocked + servers.broken + servers.idle;
    const trouble = servers.broken ? "broken" : servers.blocked ? "blocked" : "busy";
    const of = Number.isFinite(onDuty) ? `/${number(onDuty)}` : "";
    const words = onDuty ? `${number(servers[trouble])}${of} ${trouble}` : "off duty";
    const bulk = trouble === "busy" && state.served.length > servers.busy;
    write(
      pen,
      bulk ? `${number(state.served.length)} in service` : words,
      right,
      y + 24,
      "right",
      trouble === "busy" ? "muted" : trouble,
    );
  }
}

/**
 * Draw a square for each server, or one bar for many, and return where they begin.
 * @param {CanvasRenderingContext2D} pen @param {Box} box @param {number} y
 * @param {ReturnType<typeof occupancy>} state @param {PutCustomer} put
 */
function paintServers(pen, box, y, state, put) {
  const right = box.x + box.width - INSET;
  const unlimited = state.servers.idle === Infinity;
  const counts = { ...state.servers, idle: unlimited ? 0 : state.servers.idle };
  const total = SERVER_STATES.reduce((sum, each) => sum + counts[each], 0);
  if (unlimited) {
    const width = state.hasQueue ? 76 : 144;
    const places = Math.floor((width - 4) / 12);
    const inside = [...state.blocked, ...state.served];
    slab(pen, total ? "busy-fill" : "well", right - width, y - 9, width, 18, 5);
    const shown = total > places ? places - 3 : total;
    for (let place = 0; place < shown; place++) put(inside[place] ?? 0, right - 8 - 12 * place, y);
    if (shown < total)
      write(pen, `+${number(total - shown)}`, right - width + 4, y + 3.5, "left", "ink");
    return right - width;
  }
  if (total > MOST_SMALL_SERVERS) {
    let x = right - 72;
    for (const each of SERVER_STATES) {
      const width = (72 * counts[each]) / total;
      const fill = each === "idle" ? "wire-faint" : each === "off_duty" ? "well" : each;
      slab(pen, fill, x, y - 8, width, 16, 2);
      x += width;
    }
    return right - 72;
  }
  const rows = total > MOST_SERVERS ? 2 : 1;
  const pitch = rows === 1 ? SERVER + 3 : 11;
  const size = pitch - (rows === 1 ? 3 : 2);
  const left = right - Math.ceil(total / rows) * pitch + pitch - size;
  seatsOf(box, state).forEach((seat, place) => {
    const x = left + Math.floor(place / rows) * pitch + size / 2;
    const middle = y + ((place % rows) - (rows - 1) / 2) * pitch;
    paintServer(pen, seat.state, x, middle, size);
    if (seat.customer) put(seat.customer, x, middle, rows === 1 ? 5 : 3);
  });
  return left;
}

/**
 * The states differ in shape as well as in colour.
 * @param {CanvasRenderingContext2D} pen @param {string} state @param {number} x @param {number} y
 * @param {number} size
 */
function paintServer(pen, state, x, y, size) {
  const quiet = state === "idle" || state === "off_duty";
  const [half, arm] = [size / 2, size / 4];
  slab(pen, quiet ? "card" : `${state}-fill`, x - half, y - half, size, size, size / 4);
  pen.strokeStyle = colour(quiet ? "wire" : state);
  pen.lineWidth = quiet ? 1 : 1.4;
  pen.setLineDash(state === "off_duty" ? [2, 2.5] : []);
  if (state === "broken") {
    for (const side of [arm, -arm]) {
      pen.moveTo(x - arm, y - side);
      pen.lineTo(x + arm, y + side);
    }
  }
  pen.stroke();
  pen.setLineDash([]);
  if (state === "blocked") slab(pen, state, x + half - size / 6, y - half, size / 6 + 1, size, 1);
}

/**
 * @param {CanvasRenderingContext2D} pen @param {Recording} recording @param {Box} box
 * @param {string} key @param {number} step @param {number} top @param {number} height
 */
function paintBar(pen, recording, box, key, step, top, height) {
  const all = box.nodes.flatMap((node) => recording.series[node].get(key) ?? []);
  const value = recording.total(box.nodes, key, step);
  const most = all.reduce((sum, series) => sum + recording.rangeOf(series)[1], 0);
  const share = most ? Math.max(0, Math.min(1, value / most)) : 0;
  const text = number(all.length === 1 ? (valueAt(all[0], step) ?? 0) : value);
  const [left, width] = [box.x + INSET, box.width - 2 * INSET];
  const label = shorten(key, TYPE_FONT, width - textWidth(text, TYPE_FONT) - 8);
  write(pen, label, left, top + 12, "left");
  write(pen, text, left + width, top + 12, "right", "ink");
  const depth = height - 19;
  slab(pen, "well", left, top + 16, width, depth, 3);
  if (height === TANK)
    slab(pen, "accent", left, top + 16 + depth * (1 - share), width, depth * share, 3);
  else slab(pen, "accent", left, top + 16, width * share, depth, 3);
}
