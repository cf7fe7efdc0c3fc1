// The canvas over the diagram: the cards' contents, and the customers and signals under way.

import { paintCard } from "./card.js";
import { along, distance } from "./geometry.js";
import { CALM, colour } from "./style.js";

/** @import { Outline } from "./outline.js" */
/** @import { Recording } from "./recording.js" */

const HOP = 420; // milliseconds on screen for a signal that takes no simulated time
const MOST_FLIGHTS = 200;
const MOST_ON_WIRES = 400;

export class Motion {
  /** @param {Recording} recording @param {Outline} outline */
  constructor(recording, outline) {
    this.recording = recording;
    this.outline = outline;
    /** @type {{row: number, way: Point[], start: number, end: number}[]} */
    this.flights = [];
    /** Where each customer was last drawn. @type {Map<number, Point>} */
    this.spots = new Map();
    /** @type {Mark[]} */
    this.marks = [];
    this.painted = 0;
  }

  /** @param {number} row */
  wayOf(row) {
    const { sender, receiver } = this.recording.signals;
    const { homes } = this.recording.data;
    if (sender[row] < 0 || (sender[row] === receiver[row] && !this.recording.signals.moves[row])) {
      return undefined;
    }
    return this.outline.way(homes[sender[row]], homes[receiver[row]]);
  }

  /** Send off the signals delivered while playing. @param {number} from @param {number} to */
  launch(from, to) {
    const { signals, data } = this.recording;
    const now = performance.now();
    // At high speed a few for each frame keep the wires alive, without a burst and then a lull.
    const stride = Math.ceil((to - from) / 16);
    for (let step = from; step < to && !CALM.matches; step += stride) {
      const row = data.deliveries[step];
      const way = signals.time[row] === signals.sent[row] && this.wayOf(row);
      if (!way || this.flights.length >= MOST_FLIGHTS) continue;
      const id = signals.moves[row] && signals.customer[row];
      const earlier = this.flights.findLast(
        (flight) => signals.moves[flight.row] && signals.customer[flight.row] === id,
      );
      const start = Math.max(now, earlier?.end ?? 0);
      if (start < now + 2 * HOP)
        this.flights.push({ row, way, start, end: start + (earlier ? 0.7 : 1) * HOP });
    }
  }

  /** After a jump in time nothing glides from where it was. */
  forget() {
    this.flights = [];
    this.spots.clear();
  }

  /**
   * Draw one frame, and tell whether anything is still moving.
   * @param {CanvasRenderingContext2D} pen @param {Box[]} boxes @param {number} step
   * @param {number} clock @param {Choice} choice
   */
  paint(pen, boxes, step, clock, choice) {
    const { recording } = this;
    const { signals } = recording;
    const now = performance.now();
    const ease = CALM.matches ? 1 : 1 - Math.exp(-Math.min(50, now - this.painted) / 55);
    const moment = recording.at(step);
    /** @type {Map<number, Point>} */
    const spots = new Map();
    /** @type {{at: Point, radius: number, choice: Choice}[]} */
    const dots = [];
    let moving = false;
    this.painted = now;
    this.flights = this.flights.filter((flight) => flight.end > now);

    /** @param {number} row @param {Point} at @param {boolean} glides */
    const onWire = (row, at, glides) => {
      if (!signals.moves[row]) dots.push({ at, radius: 4, choice: { sort: "signal", row } });
      else if (glides) put(signals.customer[row], ...at);
      else {
        spots.set(signals.customer[row], at);
        dots.push({ at, radius: 5, choice: { sort: "customer", id: signals.customer[row] } });
      }
    };
    /** @param {number} id @param {number} x @param {number} y */
    const put = (id, x, y, radius = 5) => {
      if (spots.has(id) && this.flights.length < 30) return;
      const last = id ? this.spots.get(id) : undefined;
      const far = last !== undefined && distance(last, [x, y]) > 0.4;
      /** @type {Point} */
      const at = far ? [last[0] + (x - last[0]) * ease, last[1] + (y - last[1]) * ease] : [x, y];
      moving ||= far;
      if (id && !spots.has(id)) spots.set(id, at);
      dots.push({
        at: spots.get(id) === at ? at : [x, y],
        radius,
        choice: id ? { sort: "customer", id } : null,
      });
    };

    for (const { row, way, start, end } of this.flights) {
      if (start <= now) onWire(row, along(way, (now - start) / (end - start)), false);
    }
    for (const row of moment.pending) {
      const way = dots.length < MOST_ON_WIRES && this.wayOf(row);
      const span = signals.time[row] - signals.sent[row];
      if (way) onWire(row, along(way, span ? (clock - signals.sent[row]) / span : 0.45), !span);
    }
    for (const box of boxes) paintCard(pen, recording, box, moment, put);
    for (const dot of dots) this.paintDot(pen, dot.at, dot.radius, dot.choice, choice, step);
    this.marks = dots.flatMap(({ at: [x, y], choice: own }) => (own ? { x, y, choice: own } : []));
    this.spots = spots;
    return moving || this.flights.length > 0;
  }

  /**
   * A customer is a disc in its kind's colour, and any other signal a diamond.
   * @param {CanvasRenderingContext2D} pen @param {Point} at @param {number} radius
   * @param {Choice} own @param {Choice} chosen @param {number} step
   */
  paintDot(pen, [x, y], radius, own, chosen, step) {
    pen.beginPath();
    if (own?.sort === "signal") {
      pen.fillStyle = colour("muted");
      pen.moveTo(x - radius, y);
      pen.lineTo(x, y - radius);
      pen.lineTo(x + radius, y);
      pen.lineTo(x, y + radius);
    } else {
      pen.fillStyle = colour(
        own?.sort === "customer" ? this.recording.tintOf(own.id, step) : "wire",
      );
      pen.arc(x, y, radius, 0, 2 * Math.PI);
    }
    pen.fill();
    if (own && chosen && JSON.stringify(own) === JSON.stringify(chosen)) {
      pen.beginPath();
      pen.arc(x, y, radius + 3.5, 0, 2 * Math.PI);
      pen.strokeStyle = colour("ink");
      pen.lineWidth = 2;
      pen.stroke();
    }
  }
}
