// The clock and its controls: play, pause, speed, step, drag, and run to a condition.

import { ConditionError, nextTrue, parseCondition, readings } from "./condition.js";
import { byId, html, part } from "./dom.js";
import { number, time } from "./style.js";

/** @import { Recording } from "./recording.js" */
/** @typedef {"play" | "step" | "jump"} Move */

const NOTCHES = 10_000;

export class Player {
  /** @param {(from: number, how: Move) => void} moved */
  constructor(moved) {
    this.moved = moved;
    /** @type {Recording | null} */
    this.recording = null;
    this.step = 0;
    this.clock = 0;
    this.playing = false;
    this.pace = 1;
    this.ticked = 0;
    this.slider = byId("time", HTMLInputElement);
    this.speed = byId("speed", HTMLInputElement);
    this.condition = byId("condition", HTMLInputElement);
    this.slider.oninput = () => this.seek((this.slider.valueAsNumber / NOTCHES) * this.end);
    this.speed.oninput = () => this.label();
    this.condition.oninput = () => part("verdict").replaceChildren();
    part("play").onclick = () => this.toggle();
    part("back").onclick = () => this.go(this.step - 1, "step");
    part("forward").onclick = () => this.go(this.step + 1, "step");
    part("restart").onclick = () => this.go(0, "jump");
    part("run-to").onclick = () => this.runTo();
    this.condition.onkeydown = (event) => {
      if (event.key === "Enter") this.runTo();
    };
    document.addEventListener("keydown", (event) => this.press(event));
  }

  get end() {
    return this.recording?.data.end ?? 0;
  }

  /** Simulated time in a second. */
  get rate() {
    return this.pace * 2 ** this.speed.valueAsNumber;
  }

  /** Go on at the same time in another recording. @param {Recording} recording @param {string} example */
  show(recording, example) {
    const atStart = !this.step && !this.clock;
    this.recording = recording;
    const signalsPerSecond = Math.min(
      1 + recording.steps / 20,
      4 + recording.data.nodes.length,
      60,
    );
    this.pace = Number(
      ((signalsPerSecond * this.end) / (recording.steps || 1) || 1).toPrecision(1),
    );
    this.clock = Math.min(this.clock, this.end);
    this.step = atStart ? 0 : recording.stepAt(this.clock);
    const names = [...readings(recording).keys()];
    this.condition.placeholder = example;
    part("levels").replaceChildren(
      ...names.slice(0, 300).map((value) => html("option", { value })),
    );
    part("verdict").replaceChildren();
    this.moved(this.step, "jump");
  }

  toggle() {
    if (!this.playing && this.step === this.recording?.steps && this.clock >= this.end)
      this.go(0, "jump");
    this.playing = !this.playing;
    this.ticked = performance.now();
    this.moved(this.step, "play");
  }

  /** Pause just after a delivery. @param {number} step @param {Move} how */
  go(step, how) {
    if (!this.recording) return;
    const from = this.step;
    this.playing = false;
    this.step = Math.max(0, Math.min(this.recording.steps, step));
    this.clock = step > this.recording.steps ? this.end : this.recording.timeOf(this.step);
    this.moved(from, how);
  }

  /** @param {number} clock @param {Move} how */
  seek(clock, how = "jump") {
    if (!this.recording) return;
    const from = this.step;
    this.clock = Math.max(0, Math.min(this.end, clock));
    this.step = this.recording.stepAt(this.clock);
    this.playing &&= this.clock < this.end;
    this.moved(from, how);
  }

  /** Let the time of one frame pass. */
  tick() {
    const now = performance.now();
    if (this.playing)
      this.seek(this.clock + (this.rate * Math.min(250, now - this.ticked)) / 1000, "play");
    this.ticked = now;
  }

  runTo() {
    if (!this.recording) return;
    this.condition.value ||= this.condition.placeholder;
    let verdict = "";
    try {
      const condition = parseCondition(this.condition.value, readings(this.recording));
      const step = nextTrue(condition, this.step, this.recording.steps);
      if (step !== null) this.go(step, "jump");
      else if (condition(this.step))
        verdict = "That holds now, and does not become true again in this recording.";
      else verdict = "That does not happen in the rest of this recording.";
    } catch (error) {
      if (!(error instanceof ConditionError)) throw error;
      verdict = error.message;
    }
    part("verdict").textContent = verdict;
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const target = event.target instanceof Element ? event.target : document.body;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (target.matches("textarea, input:not([type=range])")) return;
    if (event.key === " " && target.matches("button, summary")) return;
    if (target.matches("input") && event.key.length > 1 && target !== this.slider) return;
    /** @param {number} change */
    const faster = (change) => {
      this.speed.valueAsNumber += change;
      this.label();
    };
    /** @type {Map<string, () => void>} */
    const keys = new Map([
      [" ", () => this.toggle()],
      ["ArrowRight", () => this.go(this.step + 1, "step")],
      ["ArrowLeft", () => this.go(this.step - 1, "step")],
      ["Home", () => this.go(0, "jump")],
      ["End", () => this.seek(this.end)],
      ["+", () => faster(1)],
      ["=", () => faster(1)],
      ["-", () => faster(-1)],
      ["/", () => this.condition.focus()],
    ]);
    const action = keys.get(event.key);
    if (action) event.preventDefault();
    action?.();
  }

  /** Bring the controls up to date. */
  label() {
    if (!this.recording) return;
    const unit = this.recording.data.timeUnit;
    const units = unit || "time units";
    const decimals = Math.max(0, Math.min(9, Math.ceil(1 - Math.log10(this.rate))));
    const clock = this.playing ? this.clock.toFixed(decimals) : time(this.clock);
    part("clock").textContent = clock;
    part("step").textContent = `signal ${number(this.step)} of ${number(this.recording.steps)}`;
    part("rate").textContent =
      `${number(this.rate, 2)} ${this.rate === 1 ? units.replace(/(...)s$/, "$1") : units} a second`;
    part("play").setAttribute("aria-label", this.playing ? "Pause" : "Play");
    part("play").classList.toggle("playing", this.playing);
    this.slider.valueAsNumber = this.end ? (NOTCHES * this.clock) / this.end : 0;
    this.slider.setAttribute("aria-valuetext", `${clock} ${unit}`);
  }
}
