// Small charts of levels over time. The part that is still to come is faint.

import { freshContext, html, part } from "./dom.js";
import { numberAt } from "./recording.js";
import { colour, FONT, number } from "./style.js";

/** @import { Recording } from "./recording.js" */

const MOST_CHARTS = 4;
const RANKS = new Map([
  ["queue_length", 2],
  ["in_system", 1],
  ["in_use", 1],
  ["customers", 1],
]);

export class Charts {
  /** @param {(time: number) => void} seek */
  constructor(seek) {
    this.seek = seek;
    /** The user's own choice of levels, by name. @type {string[] | null} */
    this.chosen = null;
    /** @type {Recording | null} */
    this.recording = null;
    /** @type {{name: string, series: Series, canvas: HTMLCanvasElement, value: HTMLElement, paths?: ReturnType<typeof pathsOf>}[]} */
    this.charts = [];
  }

  /** @param {Recording} recording */
  show(recording) {
    this.recording = recording;
    const { processes, series } = recording.data;
    const byName = new Map(series.map((each) => [`${processes[each.process]}.${each.key}`, each]));
    const kept = this.chosen?.filter((name) => byName.has(name)) ?? [];
    const names = kept.length
      ? kept
      : likely(recording).map((each) => `${processes[each.process]}.${each.key}`);
    this.charts = names.flatMap((name) => {
      const found = byName.get(name);
      return found ? { name, series: found, canvas: html("canvas"), value: html("b") } : [];
    });
    part("charts").replaceChildren(
      ...this.charts.map(({ name, series: own, canvas, value }) => {
        canvas.onclick = (event) =>
          this.seek((event.offsetX / canvas.clientWidth) * recording.data.end);
        const most = html("small", {}, `max ${number(recording.rangeOf(own)[1], 3)}`);
        const caption = html("figcaption", {}, html("span", { title: name }, name), value, most);
        return html("figure", { class: "panel", "data-level": name }, caption, canvas);
      }),
    );
  }

  /** @param {string} name */
  has(name) {
    return this.charts.some((chart) => chart.name === name);
  }

  /** @param {string} name */
  toggle(name) {
    const others = this.charts.map((chart) => chart.name).filter((each) => each !== name);
    this.chosen = this.has(name) ? others : [...others, name].slice(-MOST_CHARTS);
    if (this.recording) this.show(this.recording);
  }

  /** @param {number} step @param {number} clock */
  paint(step, clock) {
    const { recording } = this;
    if (!recording) return;
    const end = recording.data.end || 1;
    for (const chart of this.charts) {
      const { canvas, series } = chart;
      const [width, height] = [canvas.clientWidth, canvas.clientHeight];
      if (chart.paths?.size !== `${width} ${height}`) {
        chart.paths = pathsOf(recording, series, width, height);
      }
      const { area, line } = chart.paths;
      const now = (width * clock) / end;
      const pen = freshContext(canvas);
      pen.fillStyle = colour("well");
      pen.fillRect(0, 0, Math.min(width, (width * recording.data.warmup) / end), height - 14);
      pen.fillStyle = colour("wire-faint");
      pen.fill(area);
      pen.save();
      pen.beginPath();
      pen.rect(0, 0, now, height);
      pen.clip();
      pen.fillStyle = colour("chart-fill");
      pen.fill(area);
      pen.strokeStyle = colour("accent");
      pen.stroke(line);
      pen.restore();
      pen.fillStyle = colour("ink");
      pen.fillRect(Math.min(width - 1, now), 0, 1, height - 14);
      pen.fillStyle = colour("muted");
      pen.font = `10px ${FONT}`;
      pen.textAlign = "left";
      pen.fillText("0", 0, height - 2);
      pen.textAlign = "center";
      pen.fillText(recording.data.timeUnit || "time", width / 2, height - 2, width / 2);
      pen.textAlign = "right";
      pen.fillText(number(end), width, height - 2);
      chart.value.textContent = number(numberAt(series, step));
    }
  }
}

/**
 * The line runs from the least to the greatest value in each pixel, so no peak or dip is lost.
 * @param {Recording} recording @param {Series} series @param {number} width @param {number} height
 */
function pathsOf(recording, series, width, height) {
  const [least, most] = recording.rangeOf(series);
  /** @param {number} value */
  const y = (value) => height - 14 - ((height - 18) * (value - least)) / (most - least || 1);
  let value = numberAt(series, 0);
  let [area, line] = [`M0 ${y(0)}`, `M0 ${y(value)}`];
  for (let pixel = 1, place = 0; pixel <= width; pixel++) {
    const last = recording.stepAt((pixel / width) * recording.data.end);
    let [low, high] = [value, value];
    for (; series.steps[place] <= last; place++) {
      value = Number(series.values[place]) || 0;
      [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
    area += `V${y(high > -low ? high : low)}h1`;
    line += `V${y(low)}V${y(high)}V${y(value)}h1`;
  }
  return {
    size: `${width} ${height}`,
    area: new Path2D(`${area}V${y(0)}`),
    line: new Path2D(line),
  };
}

/** The levels that a model tracks itself, and then the longest queues. @param {Recording} recording */
function likely(recording) {
  const { nodes, series } = recording.data;
  /** @param {Series} each */
  const rank = (each) =>
    nodes[each.process].bars.includes(each.key) ? 3 : (RANKS.get(each.key) ?? 0);
  /** @param {Series} each */
  const peak = (each) => recording.rangeOf(each)[1] - recording.rangeOf(each)[0];
  /** @param {Series} one @param {Series} other */
  const alike = (one, other) =>
    one.steps.length === other.steps.length && `${one.steps}` === `${other.steps}`;
  return series
    .filter((each) => rank(each) && each.values.length > 1 && peak(each))
    .sort((one, other) => rank(other) - rank(one) || peak(other) - peak(one))
    .slice(0, 6)
    .filter((each, place, all) => !all.slice(0, place).some((other) => alike(each, other)))
    .slice(0, 3);
}
