// What the side panel tells of a chosen node, customer or signal.

import { html } from "./dom.js";
import { figureTable } from "./figures.js";
import { occupancy, SERVER_STATES } from "./occupancy.js";
import { processLink, signalChip } from "./processes.js";
import { valueAt } from "./recording.js";
import { number, time } from "./style.js";

/** @import { Child } from "./dom.js" */
/** @import { Recording } from "./recording.js" */

const MOST = 24;

/** @param {number[]} column @param {number} value */
function rowsWith(column, value) {
  const rows = [];
  for (let row = column.indexOf(value); row >= 0; row = column.indexOf(value, row + 1)) {
    rows.push(row);
  }
  return rows;
}

/** @param {string} title @param {Child[]} children */
function section(title, children) {
  return children.some(Boolean) ? [html("h3", {}, title), ...children] : [];
}

/** @param {Child[][]} rows */
function table(rows) {
  const made = rows.map(([head, ...cells]) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, head),
      ...cells.map((cell) => html("td", {}, cell)),
    ),
  );
  return rows.length > 0 && html("table", { class: "facts" }, ...made);
}

/** @param {Element[]} items @param {number} count */
function chips(items, count) {
  const more = count > items.length && html("small", {}, `+${number(count - items.length)} more`);
  return count > 0 && html("p", { class: "chips" }, ...items, more);
}

/** @param {Recording} recording @param {number} id @param {number} step */
function customerChip(recording, id, step) {
  const dot = html("i", { class: `dot ${recording.tintOf(id, step)}` });
  return html(
    "button",
    { class: "signal", "data-customer": id, "aria-label": `customer ${id}` },
    dot,
    String(id),
  );
}

/** @param {Recording} recording @param {number} step */
function timeLink(recording, step) {
  return html(
    "button",
    { class: "link", "data-step": step, title: "Go there" },
    time(recording.timeOf(step)),
  );
}

/**
 * @param {Recording} recording @param {string} name @param {number} step
 * @param {Figures | null} figures @param {(level: string) => boolean} charted
 */
export function nodeDetails(recording, name, step, figures, charted) {
  const { data } = recording;
  const nodes = recording.nodesOf(name);
  const group = recording.groups.get(name);
  const here = occupancy(recording, nodes, recording.at(step));
  /** @type {Child[][]} */
  const state = [];
  for (const series of group ? [] : recording.series[nodes[0]].values()) {
    const value = valueAt(series, step);
    const level = `${name}.${series.key}`;
    if (series.sort === "servers" || value === undefined) continue;
    const attributes = {
      class: "link",
      "data-chart": level,
      "aria-pressed": String(charted(level)),
      title: "Chart it",
    };
    state.push([
      typeof value === "number" ? html("button", attributes, series.key) : series.key,
      number(value, 6),
    ]);
  }
  for (const key of group ? ["in_system", "queue_length"] : []) {
    if (nodes.some((node) => recording.series[node].has(key))) {
      state.push([key, number(recording.total(nodes, key, step))]);
    }
  }
  const servers = SERVER_STATES.filter(
    (each) => here.servers[each] && here.servers[each] < Infinity,
  ).map((each) => `${number(here.servers[each])} ${each.replace("_", " ")}`);
  if (servers.length) state.push(["servers", servers.join(", ")]);
  /** @param {number[]} ids */
  const customers = (ids) => [
    chips(
      ids.slice(0, MOST).map((id) => customerChip(recording, id, step)),
      ids.length,
    ),
  ];
  const members = group?.members ?? [];
  const links = members
    .slice(0, MOST)
    .map((each) => html("button", { class: "signal", "data-node": each }, each));
  const own = new Set(nodes.map((node) => data.nodes[node].name));
  const rows = figures?.rows.filter((row) => own.has(row.node)) ?? [];
  return {
    title: name,
    subtitle: group?.type ?? data.nodes[nodes[0]].type,
    body: [
      ...section("Settings", [!group && table(data.settings[data.nodes[nodes[0]].template])]),
      ...section("Parts", [chips(links, members.length)]),
      ...section("State", [table(state)]),
      ...section("Figures", [rows.length > 0 && figureTable(rows, group !== undefined)]),
      ...section("In service", customers(here.served)),
      ...section("Blocked", customers(here.blocked)),
      ...section(
        here.hasQueue ? "Waiting, in order of arrival" : "Inside",
        customers(here.waiting),
      ),
    ],
  };
}

/** @param {Recording} recording @param {number} id @param {number} step */
export function customerDetails(recording, id, step) {
  const { stays, signals, data } = recording;
  const all = recording.journeys.get(id) ?? [];
  const begun = all.filter((row) => stays.start[row] <= step).length;
  const first = Math.max(0, Math.min(begun - MOST / 2, all.length - MOST));
  const rows = rowsWith(signals.customer, id);
  const journey = all.slice(first, first + MOST).map((row) => {
    const [start, end] = [stays.start[row], stays.end[row]];
    const service = rows.find(
      (each) =>
        recording.signalName(each) === "ready" &&
        start <= signals.born[each] &&
        signals.born[each] < end,
    );
    const waited = service === undefined ? 0 : signals.sent[service] - recording.timeOf(start);
    const stay =
      end > recording.steps ? "to the end" : time(recording.timeOf(end) - recording.timeOf(start));
    return html(
      "tr",
      { class: start > step ? "later" : step < end ? "now" : undefined },
      html(
        "th",
        { scope: "row" },
        processLink(recording, stays.node[row]),
        stays.blocked[row] > 0 && " (blocked)",
      ),
      html("td", {}, timeLink(recording, start)),
      html("td", {}, stay, waited > 0 && html("small", {}, ` service after ${time(waited)}`)),
    );
  });
  const head = html(
    "tr",
    {},
    ...["node", "from", "for"].map((word) => html("th", { scope: "col" }, word)),
  );
  const known = rows.findLast((row) => signals.born[row] <= step) ?? rows[0];
  const payload = data.texts[signals.payload[known]];
  const left = recording.departures.get(id);
  const ending =
    left === undefined
      ? "It is still inside when the recording ends."
      : `It leaves the network at ${time(recording.timeOf(left))}.`;
  return {
    title: `Customer ${id}`,
    subtitle: recording.kindOf(id, step),
    body: [
      payload && html("p", { class: "note" }, payload),
      ...section("Journey", [
        html("table", { class: "facts journey" }, head, ...journey),
        all.length > MOST &&
          html(
            "p",
            { class: "note" },
            `Stays ${first + 1} to ${first + MOST} of ${number(all.length)}.`,
          ),
        html("p", { class: "note" }, ending),
      ]),
      ...section("Signals", [
        chips(
          rows.slice(0, MOST).map((row) => signalChip(recording, row, step)),
          rows.length,
        ),
      ]),
    ],
  };
}

/** @param {Recording} recording @param {number} row @param {number} step */
export function signalDetails(recording, row, step) {
  const { signals, data } = recording;
  const delivery = recording.deliveryOf(row);
  const cancelled = !delivery && signals.ended[row] <= recording.steps;
  /** @type {(Child[] | false)[]} */
  const facts = [
    ["from", processLink(recording, signals.sender[row])],
    ["to", processLink(recording, signals.receiver[row])],
    [
      "sent at",
      signals.cause[row] < 0 ? time(signals.sent[row]) : timeLink(recording, signals.born[row]),
    ],
    delivery
      ? ["delivered at", timeLink(recording, delivery)]
      : ["scheduled for", time(signals.time[row])],
    cancelled && ["cancelled at", timeLink(recording, signals.ended[row])],
    signals.customer[row] > 0 && ["customer", customerChip(recording, signals.customer[row], step)],
    data.texts[signals.payload[row]] !== "" && ["payload", data.texts[signals.payload[row]]],
  ];
  /** @param {number} each */
  const line = (each) =>
    html(
      "li",
      {},
      signalChip(recording, each, step),
      " to ",
      processLink(recording, signals.receiver[each]),
    );
  const causes = [];
  let cause = signals.cause[row];
  for (; cause >= 0 && causes.length < MOST / 2; cause = signals.cause[cause])
    causes.push(line(cause));
  const effects = rowsWith(signals.cause, row).slice(0, MOST).map(line);
  const origin = html(
    "li",
    { class: "note" },
    cause < 0 ? "the start of the run" : "… choose the last to go further back",
  );
  const logs = data.logs.filter(([at]) => delivery && at === delivery).slice(0, MOST);
  return {
    title: recording.signalName(row),
    subtitle: `signal ${signals.id[row]}`,
    body: [
      table(facts.filter((fact) => fact !== false)),
      ...section("Causes, the latest first", [
        html("ol", { class: "chain", id: "causes" }, ...causes, origin),
      ]),
      ...section("Its handler sends", [
        effects.length > 0 && html("ol", { class: "chain" }, ...effects),
      ]),
      ...section(
        "Its handler logs",
        logs.map(([, text]) => html("p", { class: "note" }, text)),
      ),
    ],
  };
}
