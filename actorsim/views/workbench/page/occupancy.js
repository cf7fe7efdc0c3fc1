// Who waits and who is served at some nodes. The numbers are the nodes' own levels.

import { numberAt } from "./recording.js";

/** @import { Moment, Recording } from "./recording.js" */

export const SERVER_STATES = /** @type {const} */ ([
  "busy",
  "blocked",
  "broken",
  "idle",
  "off_duty",
]);

/** @param {Recording} recording @param {number[]} nodes @param {Moment} moment */
export function occupancy(recording, nodes, moment) {
  const { stays } = recording;
  const found = {
    hasServers: false,
    hasQueue: false,
    servers: { busy: 0, blocked: 0, broken: 0, idle: 0, off_duty: 0 },
    /** How long the line is. Fewer may be known by their id. */
    length: 0,
    /** @type {number[]} */ waiting: [],
    /** @type {number[]} */ served: [],
    /** @type {number[]} */ blocked: [],
  };
  for (const node of nodes) {
    const series = recording.series[node];
    const hasServers = series.has("servers.busy");
    const [line, inside] = [series.get("queue_length"), series.get("in_system")];
    // With no servers to show them at, those who are inside but don't wait stand in the line too.
    const moreInside =
      !hasServers && line && inside && recording.rangeOf(inside)[1] > recording.rangeOf(line)[1];
    const queue = moreInside ? undefined : line;
    found.hasServers ||= hasServers;
    found.hasQueue ||= queue !== undefined;
    for (const state of hasServers ? SERVER_STATES : []) {
      found.servers[state] += numberAt(series.get(`servers.${state}`), moment.step);
    }
    const others = [];
    for (const row of moment.present.get(node) ?? []) {
      const id = stays.customer[row];
      if (stays.blocked[row] && !moreInside) found.blocked.push(id);
      else if (hasServers && moment.inService.has(id)) found.served.push(id);
      else others.push(id);
    }
    const level = queue ?? (hasServers ? undefined : inside);
    const uncounted = hasServers || !recording.data.nodes[node].holds ? 0 : others.length;
    const length = level ? numberAt(level, moment.step) : uncounted;
    found.length += length;
    // The others are served with no timer of their own, or have gone on inside a batch.
    others.forEach((id, place) => {
      if (place >= others.length - length) found.waiting.push(id);
      else if (hasServers) found.served.push(id);
    });
  }
  return found;
}

/** @typedef {{state: string, customer: number}} Seat */
/** @type {WeakMap<Box, Seat[]>} */
const lastSeats = new WeakMap();

/**
 * Order a box's servers. A node tells only how many are in each state, so each keeps the place
 * that it had in the last frame.
 * @param {Box} box @param {ReturnType<typeof occupancy>} here
 */
export function seatsOf(box, here) {
  const fresh = SERVER_STATES.flatMap((state) => {
    const customers = state === "busy" ? here.served : state === "blocked" ? here.blocked : [];
    return Array.from({ length: here.servers[state] }, (_, place) => ({
      state,
      customer: customers[place] ?? 0,
    }));
  });
  const last = lastSeats.get(box) ?? [];
  /** @type {(Seat | undefined)[]} */
  const seats = fresh.map(() => undefined);
  /** @type {((seat: Seat, old?: Seat) => boolean)[]} */
  const matches = [
    (seat, old) => seat.customer > 0 && seat.customer === old?.customer,
    (seat, old) => seat.state === old?.state,
    () => true,
  ];
  for (const match of matches) {
    seats.forEach((taken, place) => {
      const found = taken ? -1 : fresh.findIndex((seat) => match(seat, last[place]));
      if (found >= 0) [seats[place]] = fresh.splice(found, 1);
    });
  }
  const placed = seats.filter((seat) => seat !== undefined);
  lastSeats.set(box, placed);
  return placed;
}
