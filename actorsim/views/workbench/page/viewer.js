// The viewer: one recording, one clock, and the panels that show that moment.

import { Charts } from "./charts.js";
import { customerDetails, nodeDetails, signalDetails } from "./details.js";
import { html, part, update } from "./dom.js";
import { headlines, overview } from "./figures.js";
import { SERVER_STATES } from "./occupancy.js";
import { Player } from "./player.js";
import { lastDelivery, processList } from "./processes.js";
import { Recording } from "./recording.js";
import { Stage } from "./stage.js";
import { DARK, KIND_COLOURS } from "./style.js";

const PANEL_PERIOD = 120; // milliseconds between updates of the text while playing

export class Viewer {
  constructor() {
    /** @type {Recording | null} */ this.recording = null;
    /** @type {Figures | null} */ this.figures = null;
    /** @type {Choice} */ this.choice = null;
    this.scheduled = false;
    this.written = 0;
    this.stale = true;
    this.stage = new Stage(
      (choice) => this.choose(choice),
      () => this.redraw(),
    );
    this.player = new Player((from, how) => {
      if (how === "jump") this.stage.motion?.forget();
      if (how === "play") this.stage.motion?.launch(from, this.player.step);
      this.redraw();
    });
    this.charts = new Charts((time) => this.player.seek(time));
    DARK.addEventListener("change", () => this.redraw());
    part("enlarge").onclick = () => this.enlarge(!document.body.classList.contains("enlarged"));
    part("side").onclick = (event) => this.click(event);
    document.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.choose(null);
    });
  }

  /** @param {RecordingData} data */
  show(data) {
    const recording = new Recording(data);
    this.recording = recording;
    const { choice } = this;
    if (choice?.sort !== "node" || !recording.nodesOf(choice.name).length) this.choice = null;
    document.title = data.title;
    part("title").textContent = data.title;
    part("unit").textContent = data.timeUnit;
    const fingerprint = html("code", { id: "fingerprint" }, data.fingerprint);
    const whole = !data.cut && !data.failure;
    update(part("about"), [
      `Replication ${data.replication}, seed ${data.seed}`,
      whole && ", fingerprint ",
      whole && fingerprint,
    ]);
    part("cut").textContent = data.cut;
    part("failure").textContent = data.failure;
    update(part("legend"), legend(recording));
    this.charts.show(recording);
    const [chart] = this.charts.charts;
    const half = chart && Math.floor(recording.rangeOf(chart.series)[1] / 2);
    this.player.show(recording, chart ? `${chart.name} > ${half}` : "now > 10");
    this.stage.show(recording);
  }

  /** @param {Figures | null} figures */
  showFigures(figures) {
    this.figures = figures;
    update(part("headlines"), figures ? headlines(figures) : []);
    this.writeDetails();
  }

  /** @param {Choice} choice */
  choose(choice) {
    const gone = choice?.sort === "node" && !this.recording?.nodesOf(choice.name).length;
    this.choice = gone ? null : choice;
    part("details").scrollTop = 0;
    this.redraw();
  }

  /** @param {boolean} on */
  enlarge(on) {
    document.body.classList.toggle("enlarged", on);
    part("enlarge").setAttribute("aria-pressed", String(on));
  }

  /** @param {MouseEvent} event */
  click({ target }) {
    const button = target instanceof Element ? target.closest("button") : null;
    const { node, customer, signal, step, chart } = button?.dataset ?? {};
    if (node) this.choose({ sort: "node", name: node });
    if (customer) this.choose({ sort: "customer", id: Number(customer) });
    if (signal) this.choose({ sort: "signal", row: Number(signal) });
    if (step) this.player.go(Number(step), "jump");
    if (chart) this.charts.toggle(chart);
    if (button?.id === "close") this.choose(null);
    this.redraw();
  }

  redraw() {
    this.stale = true;
    this.schedule();
  }

  schedule() {
    if (!this.scheduled) requestAnimationFrame(() => this.frame());
    this.scheduled = true;
  }

  frame() {
    this.scheduled = false;
    const { player, recording } = this;
    if (!recording) return;
    player.tick();
    const { step, clock, playing } = player;
    if (this.stage.paint(step, clock, this.choice, playing)) this.schedule();
    if (!this.stale) return;
    this.stale = playing;
    player.label();
    this.charts.paint(step, clock);
    if (playing && performance.now() - this.written < PANEL_PERIOD) return;
    this.written = performance.now();
    update(part("last"), lastDelivery(recording, step));
    update(part("processes"), processList(recording, step));
    if (this.choice || !part("close").hidden) this.writeDetails();
  }

  writeDetails() {
    const { title, subtitle, body } = this.details();
    update(part("subject"), [title, subtitle && html("small", {}, ` ${subtitle}`)]);
    update(part("details"), body);
    part("close").hidden = !this.choice;
  }

  details() {
    const { recording, choice, figures } = this;
    const { step } = this.player;
    if (!recording || !choice) return overview(figures);
    if (choice.sort === "customer") return customerDetails(recording, choice.id, step);
    if (choice.sort === "signal") return signalDetails(recording, choice.row, step);
    return nodeDetails(recording, choice.name, step, figures, (level) => this.charts.has(level));
  }
}

/** The kinds of customer and the states of servers that this recording has. @param {Recording} recording */
function legend(recording) {
  /** @param {string} sort @param {string} text */
  const entry = (sort, text) => html("li", {}, html("i", { class: sort }), text);
  const { kinds, data } = recording;
  const states = SERVER_STATES.filter((state) =>
    data.series.some((each) => each.key === `servers.${state}` && lasts(recording, each)),
  );
  const { sender, receiver, moves } = data.signals;
  return [
    ...kinds
      .slice(0, KIND_COLOURS)
      .map((kind, place) => entry(`dot kind${place}`, kind || "customer")),
    kinds.length > KIND_COLOURS &&
      html("li", {}, `${kinds.length - KIND_COLOURS} more kinds share these colours`),
    sender.some((from, row) => from !== receiver[row] && !moves[row]) && entry("diamond", "signal"),
    ...states.map((state) => entry(`server ${state}`, state.replace("_", " "))),
  ];
}

/** Tell whether a count is above 0 for longer than an instant. @param {Recording} recording @param {Series} series */
function lasts(recording, { steps, values }) {
  return values.some(
    (value, place) =>
      value &&
      (place + 1 === steps.length ||
        recording.timeOf(steps[place + 1]) > recording.timeOf(steps[place])),
  );
}
