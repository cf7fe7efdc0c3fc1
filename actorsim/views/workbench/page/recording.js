// Questions about a recorded replication. Step n is the moment after the n-th delivery.

import { KIND_COLOURS } from "./style.js";

const SERVICE_TIMERS = new Set(["ready", "set_up"]);

/**
 * Count the values of a rising list that are at most `limit`.
 * @param {ArrayLike<number>} values @param {number} limit
 */
export function countUpTo(values, limit) {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** @param {Series | undefined} series @param {number} step */
export function valueAt(series, step) {
  return series?.values[countUpTo(series.steps, step) - 1];
}

/** A level is 0 until it is first set. @param {Series | undefined} series @param {number} step */
export function numberAt(series, step) {
  const value = valueAt(series, step);
  return value === "inf" ? Infinity : Number(value) || 0;
}

/**
 * @template K, V
 * @param {Map<K, V[]>} lists @param {K} key @param {V} value
 */
export function addTo(lists, key, value) {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

/**
 * @typedef {object} Moment
 * @property {number} step
 * @property {number[]} pending rows of signals, in the order in which they will be delivered
 * @property {Map<number, number[]>} present rows of stays, by node
 * @property {Set<number>} inService the customers for whom a service's end is scheduled
 */

export class Recording {
  /** @param {RecordingData} data */
  constructor(data) {
    this.data = data;
    this.signals = data.signals;
    this.stays = data.stays;
    this.steps = data.deliveries.length;
    this.times = data.deliveries.map((row) => data.signals.time[row]);
    this.groups = new Map(data.groups);
    this.nodeNumbers = new Map(data.nodes.map((node, place) => [node.name, place]));
    this.departures = new Map(data.departures);
    /** @type {Map<string, Series>[]} */
    this.series = data.processes.map(() => new Map());
    for (const series of data.series) this.series[series.process].set(series.key, series);
    /** The steps at which customers came to each node. @type {number[][]} */
    this.arrivals = data.nodes.map(() => []);
    /** The steps at which signals came to each node. @type {number[][]} */
    this.receipts = data.nodes.map(() => []);
    data.deliveries.forEach((row, place) => {
      this.receipts[data.homes[data.signals.receiver[row]]].push(place + 1);
    });
    /** Rows of stays, by customer. @type {Map<number, number[]>} */
    this.journeys = new Map();
    /** @type {number[][]} */
    const births = data.nodes.map(() => []);
    this.stays.customer.forEach((customer, row) => {
      const counts = this.journeys.has(customer) ? this.arrivals : births;
      if (!this.stays.blocked[row]) counts[this.stays.node[row]].push(this.stays.start[row]);
      addTo(this.journeys, customer, row);
    });
    // A node that none come to counts those that it makes.
    this.arrivals = this.arrivals.map((steps, node) =>
      steps.length ? steps : births[node].sort((one, other) => one - other),
    );
    /** The kinds in alphabetical order, so that each keeps its colour when the model changes. */
    this.kinds = [...new Set(this.stays.kind)].map((text) => data.texts[text]).sort();
    this.kindNumbers = new Map(this.kinds.map((kind, place) => [kind, place % KIND_COLOURS]));
    /** @type {Map<Series, [number, number]>} */
    this.ranges = new Map();
    /** @type {Moment | null} */
    this.latest = null;
  }

  /** @param {number} step */
  timeOf(step) {
    return this.times[step - 1] ?? 0;
  }

  /** @param {number} time */
  stepAt(time) {
    return countUpTo(this.times, time);
  }

  /** @param {number} row */
  signalName(row) {
    return this.data.texts[this.signals.name[row]];
  }

  /** The step at which a signal was delivered, or 0. @param {number} row */
  deliveryOf(row) {
    const step = this.signals.ended[row];
    return this.data.deliveries[step - 1] === row ? step : 0;
  }

  /** A customer's kind as it last arrived anywhere. @param {number} id @param {number} step */
  kindOf(id, step) {
    const rows = this.journeys.get(id) ?? [];
    const row = rows.findLast((each) => this.stays.start[each] <= step) ?? rows[0];
    return row === undefined ? "" : this.data.texts[this.stays.kind[row]];
  }

  /** The name of a customer's colour. @param {number} id @param {number} step */
  tintOf(id, step) {
    return `kind${this.kinds.length > 1 ? (this.kindNumbers.get(this.kindOf(id, step)) ?? 0) : 0}`;
  }

  /** The least and the greatest value, with 0 between them. @param {Series} series */
  rangeOf(series) {
    let range = this.ranges.get(series);
    if (!range) {
      range = [0, 0];
      for (const value of series.values) {
        if (typeof value === "number")
          range = [Math.min(range[0], value), Math.max(range[1], value)];
      }
      this.ranges.set(series, range);
    }
    return range;
  }

  /** Add up a level over nodes. @param {number[]} nodes @param {string} key @param {number} step */
  total(nodes, key, step) {
    return nodes.reduce((sum, node) => sum + numberAt(this.series[node].get(key), step), 0);
  }

  /** The nodes that a name stands for. @param {string} name @returns {number[]} */
  nodesOf(name) {
    const members = this.groups.get(name)?.members;
    if (members) return members.flatMap((member) => this.nodesOf(member));
    const node = this.nodeNumbers.get(name);
    return node === undefined ? [] : [node];
  }

  /**
   * A scan of the columns takes under a millisecond, so going back costs no more than going on.
   * @param {number} step @returns {Moment}
   */
  at(step) {
    if (this.latest?.step === step) return this.latest;
    /** @type {Moment} */
    const moment = { step, pending: [], present: new Map(), inService: new Set() };
    const { born, ended, name, customer } = this.signals;
    for (let row = 0; row < born.length; row++) {
      if (born[row] <= step && step < ended[row]) {
        moment.pending.push(row);
        if (SERVICE_TIMERS.has(this.data.texts[name[row]])) moment.inService.add(customer[row]);
      }
    }
    const { start, end, node } = this.stays;
    for (let row = 0; row < start.length; row++) {
      if (start[row] <= step && step < end[row]) addTo(moment.present, node[row], row);
    }
    this.latest = moment;
    return moment;
  }
}
