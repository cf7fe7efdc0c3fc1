// The experiment's figures. Their text comes from the code that prints them in a terminal.

import { html, svg } from "./dom.js";

/** @param {Figure} figure */
function estimate(figure) {
  const [mean, ...rest] = figure.text.split(/ (?=[±(])/);
  return html(
    "data",
    { "data-metric": figure.name, value: figure.mean ?? "" },
    html("b", {}, mean),
    ...rest.flatMap((piece) => [" ", html("span", {}, piece)]),
  );
}

/** @param {Figure} figure */
function difference(figure) {
  return (
    figure.difference && html("span", { class: `difference ${figure.verdict}` }, figure.difference)
  );
}

/** The interval, above that of the pinned design. @param {Figure} figure */
function intervalBar(figure) {
  const shown = [figure, figure.pinned].flatMap((each) =>
    each && each.mean !== null
      ? { mean: each.mean, low: each.low ?? each.mean, high: each.high ?? each.mean }
      : [],
  );
  // The axis reaches a fixed share beyond the means, so a narrowing interval is seen to narrow.
  const reach = 0.2 * Math.max(...shown.map((each) => Math.abs(each.mean))) || 1;
  const from = Math.min(...shown.map((each) => Math.min(each.low, each.mean - reach)));
  const to = Math.max(...shown.map((each) => Math.max(each.high, each.mean + reach)));
  /** @param {number} value */
  const x = (value) => `${(3 + (94 * (value - from)) / (to - from)).toFixed(2)}%`;
  const bars = shown.map(({ mean, low, high }, place) =>
    svg(
      "g",
      { class: place || figure.mean === null ? "pinned" : "current" },
      svg("line", { x1: x(low), x2: x(high), y1: 5, y2: 5 }),
      svg("line", { class: "mean", x1: x(mean), x2: x(mean), y1: 0, y2: 10 }),
    ),
  );
  const axis = svg("line", { class: "axis", x1: 0, x2: "100%", y1: 5, y2: 5 });
  return svg("svg", { class: "interval", "aria-hidden": "true" }, axis, ...bars.reverse());
}

/** @param {Figures} figures */
export function headlines(figures) {
  return figures.headlines.map((figure) =>
    html(
      "div",
      { class: "panel headline" },
      html("p", { class: "name", title: figure.name }, figure.name),
      html("p", {}, estimate(figure)),
      html(
        "div",
        { class: "bar" },
        figure.low !== null || figure.pinned ? intervalBar(figure) : html("span"),
        figure.unit && html("small", {}, figure.unit),
      ),
      figure.difference &&
        html("p", { title: `Pinned: ${figure.pinned?.text}` }, difference(figure)),
    ),
  );
}

/** @param {Figure[]} rows @param {boolean} byNode */
export function figureTable(rows, byNode) {
  const lines = rows
    .slice(0, 400)
    .flatMap((row, place) => [
      byNode &&
        row.node !== rows[place - 1]?.node &&
        html(
          "tr",
          { class: "node" },
          html(
            "th",
            { colspan: 2 },
            row.node
              ? html("button", { class: "link", "data-node": row.node }, row.node)
              : "measures",
          ),
        ),
      html(
        "tr",
        {},
        html("th", { scope: "row", title: row.unit || undefined }, row.label),
        html(
          "td",
          {},
          estimate(row),
          row.theory && html("small", {}, `theory ${row.theory}`),
          difference(row),
        ),
      ),
    ]);
  const more =
    rows.length > 400 && html("caption", { class: "note" }, "Choose a node for the rest.");
  return html("table", { class: "facts" }, more, ...lines);
}

/** @param {Figures | null} figures */
export function overview(figures) {
  const hint = html(
    "p",
    { class: "note" },
    "Click a node, a customer or a signal to learn more about it.",
  );
  if (!figures) return { title: "Figures", subtitle: "", body: [hint] };
  return {
    title: "Figures",
    subtitle: "",
    body: [
      html("p", { class: "note", id: "summary" }, figures.summary),
      ...figures.warnings.map((text) => html("p", { class: "warning" }, text)),
      figureTable(figures.rows, true),
      ...figures.notes.map((text) => html("p", { class: "note" }, text)),
      hint,
    ],
  };
}
