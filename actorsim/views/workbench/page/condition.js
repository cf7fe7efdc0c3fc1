// Conditions to run to, such as "clerks.queue_length > 10 and now > 60".

import { numberAt } from "./recording.js";

/** @import { Recording } from "./recording.js" */
/** @typedef {(step: number) => number} Term */
/** @typedef {Record<string, (left: number, right: number) => number | boolean>} Operators */

/** From the loosest to the tightest, and the longer spelling first. @type {Operators[]} */
const RANKS = [
  { or: (a, b) => Boolean(a || b) },
  { and: (a, b) => Boolean(a && b) },
  {
    "<=": (a, b) => a <= b,
    ">=": (a, b) => a >= b,
    "==": (a, b) => a === b,
    "!=": (a, b) => a !== b,
    "<": (a, b) => a < b,
    ">": (a, b) => a > b,
    "=": (a, b) => a === b,
  },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": (a, b) => a * b, "/": (a, b) => a / b },
];
const COMPARISON = 2;
const WORD = /^[\p{L}\p{N}_]/u;

export class ConditionError extends Error {}

/** Everything that a condition can read, by name. @param {Recording} recording */
export function readings(recording) {
  /** @type {Map<string, Term>} */
  const terms = new Map([["now", (step) => recording.timeOf(step)]]);
  for (const series of recording.data.series) {
    if (series.values.some((value) => typeof value !== "string")) {
      const name = `${recording.data.processes[series.process]}.${series.key}`;
      terms.set(name, (step) => numberAt(series, step));
    }
  }
  for (const group of recording.groups.keys()) {
    const nodes = recording.nodesOf(group);
    for (const key of ["queue_length", "in_system"]) {
      if (nodes.some((node) => recording.series[node].has(key))) {
        terms.set(`${group}.${key}`, (step) => recording.total(nodes, key, step));
      }
    }
  }
  return terms;
}

/** @param {string} text @param {Map<string, Term>} terms @returns {Term} */
export function parseCondition(text, terms) {
  let rest = text.trim();
  /** @param {string} word */
  const opens = (word) =>
    rest.startsWith(word) && !(WORD.test(word.slice(-1)) && WORD.test(rest.slice(word.length)));
  /** @param {string} word */
  const take = (word) => {
    const found = opens(word);
    if (found) rest = rest.slice(word.length).trimStart();
    return found;
  };

  /** @returns {Term} */
  const operand = () => {
    const [name] = [...terms.keys()].filter(opens).sort((one, other) => other.length - one.length);
    const term = terms.get(name);
    if (term && take(name)) return term;
    if (take("(")) {
      const inner = ranked(0);
      if (!take(")")) throw new ConditionError("A bracket is not closed.");
      return inner;
    }
    if (take("-")) {
      const inner = operand();
      return (step) => -inner(step);
    }
    const digits = rest.match(/^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/i)?.[0];
    if (digits && take(digits)) return () => Number(digits);
    throw new ConditionError(unknown(rest.split(/[\s<>=!]/)[0], terms));
  };

  /** @param {number} rank @returns {Term} */
  const ranked = (rank) => {
    if (rank === RANKS.length) return operand();
    if (rank === COMPARISON && take("not")) {
      const inner = ranked(rank);
      return (step) => Number(!inner(step));
    }
    let whole = ranked(rank + 1);
    /** @type {Term | null} */
    let shared = null;
    for (
      let sign = Object.keys(RANKS[rank]).find(take);
      sign;
      sign = Object.keys(RANKS[rank]).find(take)
    ) {
      /** @type {[Term, Term, Term | null]} */
      const [left, right, middle] = [whole, ranked(rank + 1), shared];
      const apply = RANKS[rank][sign];
      // As in a scenario, 1 < x < 5 means 1 < x and x < 5.
      whole = middle
        ? (step) => Number(left(step) && apply(middle(step), right(step)))
        : (step) => Number(apply(left(step), right(step)));
      if (rank === COMPARISON) shared = right;
    }
    return whole;
  };

  const condition = ranked(0);
  if (rest) throw new ConditionError(`"${rest}" can't follow here.`);
  return condition;
}

/** @param {string} word @param {Map<string, Term>} terms */
function unknown(word, terms) {
  if (!word) return "A level or a number is missing.";
  const names = [...terms.keys()];
  const own = names.filter((name) => name.startsWith(`${word.replace(/\.[^.]*$/, "")}.`));
  return `There is no level "${word}". Choose from: ${(own.length ? own : names).slice(0, 6).join(", ")}.`;
}

/**
 * The first step after `from` at which the condition comes to hold, or null.
 * @param {Term} condition @param {number} from @param {number} last
 */
export function nextTrue(condition, from, last) {
  let held = condition(from);
  for (let step = from + 1; step <= last; step++) {
    const holds = condition(step);
    if (holds && !held) return step;
    held = holds;
  }
  return null;
}
