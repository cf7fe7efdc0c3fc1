// The process list: each process that has signals, ordered by its first, with its signal list.

import { html } from "./dom.js";
import { addTo } from "./recording.js";
import { number, time } from "./style.js";

/** @import { Recording } from "./recording.js" */

const MOST_PROCESSES = 30;
const MOST_SIGNALS = 5;

/** @param {Recording} recording @param {number} row @param {number} step */
export function signalChip(recording, row, step, next = false) {
  const customer = recording.signals.customer[row];
  const due = recording.signals.time[row];
  return html(
    "button",
    {
      class: next ? "signal next" : "signal",
      "data-signal": row,
      title: `${next ? "Next, at" : "At"} ${due}`,
    },
    customer > 0 && html("i", { class: `dot ${recording.tintOf(customer, step)}` }),
    `${recording.signalName(row)} `,
    html("b", {}, time(due)),
  );
}

/** @param {Recording} recording @param {number} process */
export function processLink(recording, process) {
  const { processes, homes, nodes } = recording.data;
  if (process < 0) return html("span", {}, "outside");
  return html(
    "button",
    { class: "link", "data-node": nodes[homes[process]].name },
    processes[process],
  );
}

/** @param {Recording} recording @param {number} step */
export function processList(recording, step) {
  const { pending } = recording.at(step);
  /** @type {Map<number, number[]>} */
  const lists = new Map();
  for (const row of pending) addTo(lists, recording.signals.receiver[row], row);
  const items = [...lists]
    .slice(0, MOST_PROCESSES)
    .map(([process, rows]) =>
      html(
        "li",
        {},
        html("span", { class: "process" }, processLink(recording, process)),
        html(
          "span",
          { class: "signals" },
          ...rows
            .slice(0, MOST_SIGNALS)
            .map((row) => signalChip(recording, row, step, row === pending[0])),
          rows.length > MOST_SIGNALS &&
            html("small", {}, `+${number(rows.length - MOST_SIGNALS)} more`),
        ),
      ),
    );
  const more = lists.size - MOST_PROCESSES;
  return [
    html("ol", {}, ...items),
    more > 0 && html("p", { class: "note" }, `and ${number(more)} more`),
    !lists.size && html("p", { class: "note" }, "No signal is pending."),
  ];
}

/** @param {Recording} recording @param {number} step */
export function lastDelivery(recording, step) {
  if (!step) return ["The processes have started."];
  const row = recording.data.deliveries[step - 1];
  const receiver = processLink(recording, recording.signals.receiver[row]);
  return ["Last: ", signalChip(recording, row, step), " to ", receiver];
}
