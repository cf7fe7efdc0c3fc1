// The start of the page of `actorsim view`, and its talk with the server (see session.py).

import { Controls } from "./controls.js";
import { byId, part } from "./dom.js";
import { Editor } from "./editor.js";
import { Viewer } from "./viewer.js";

const TYPING_PAUSE = 300;
const SLIDING_PAUSE = 40;

class Workbench {
  constructor() {
    this.viewer = new Viewer();
    this.editor = new Editor(() => this.runSoon(TYPING_PAUSE));
    this.controls = new Controls(() => this.runSoon(SLIDING_PAUSE));
    this.replication = byId("replication", HTMLInputElement);
    this.pin = byId("pin", HTMLButtonElement);
    /** The file that the text began as. @type {{text: string, version: string} | null} */
    this.base = null;
    /** The file as it is now. @type {{text: string, version: string} | null} */
    this.disk = null;
    /** The number of the latest run. Answers to earlier ones are passed over. */
    this.run = 0;
    this.timer = 0;
    this.pinned = false;
    this.finished = false;
    this.socket = new WebSocket(`ws://${location.host}/socket${location.search}`);
    this.socket.onmessage = (event) => this.receive(JSON.parse(event.data));
    this.socket.onclose = () => {
      this.report("Not connected", null);
      part("lost").hidden = false;
    };
    this.replication.onchange = () => this.runSoon(0);
    this.pin.onclick = () => this.togglePin();
    part("save").onclick = () => this.save();
    part("reload").onclick = () => this.takeFile();
    part("stop").onclick = () => {
      this.send({ type: "stop" });
      this.run++;
      this.report("Stopped", null);
    };
    document.addEventListener("keydown", (event) => {
      if ((event.ctrlKey || event.metaKey) && event.key === "s") {
        event.preventDefault();
        this.save();
      }
    });
    addEventListener("beforeunload", (event) => {
      if (this.edited) event.preventDefault();
    });
  }

  get edited() {
    return this.base !== null && this.editor.text !== this.base.text;
  }

  /** @param {object} message */
  send(message) {
    if (this.socket.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(message));
  }

  /** @param {number} pause */
  runSoon(pause) {
    clearTimeout(this.timer);
    this.run++;
    this.finished = false;
    part("refusal").replaceChildren();
    this.showButtons();
    this.timer = setTimeout(() => {
      const values = Object.fromEntries(this.controls.values);
      const replication = Math.max(1, Math.floor(this.replication.valueAsNumber) || 1);
      this.send({ type: "run", run: this.run, text: this.editor.text, values, replication });
      document.body.classList.add("outdated", "unrecorded");
      if (this.socket.readyState === WebSocket.OPEN) this.report("Running…", 0);
    }, pause);
  }

  save() {
    if (this.edited)
      this.send({ type: "save", text: this.editor.text, version: this.base?.version });
  }

  takeFile() {
    this.base = this.disk;
    this.editor.text = this.disk?.text ?? "";
    this.runSoon(0);
  }

  togglePin() {
    this.pinned = !this.pinned;
    this.send({ type: this.pinned ? "pin" : "unpin" });
    const values = (this.controls.parameters ?? []).map(
      ({ name, written }) => `${name}=${this.controls.values.get(name) ?? written}`,
    );
    const design = values.join(", ") || "the design as it was";
    part("pinned").textContent = this.pinned ? `Differences are from ${design}.` : "";
    if (!this.pinned) this.runSoon(0);
    this.showButtons();
  }

  showButtons() {
    byId("save", HTMLButtonElement).disabled = !this.edited;
    part("conflict").hidden = this.disk?.version === this.base?.version;
    this.pin.textContent = this.pinned ? "Unpin" : "Pin to compare";
    this.pin.disabled = !this.pinned && !this.finished;
  }

  /** @param {string} text @param {number | null} share how much is done, or null if nothing runs */
  report(text, share) {
    part("status").textContent = text;
    part("stop").hidden = share === null;
    const bar = byId("progress", HTMLProgressElement);
    bar.hidden = share === null;
    bar.value = share ?? 0;
  }

  /** @param {Message} message */
  receive(message) {
    if ("run" in message && message.run !== this.run) return;
    switch (message.type) {
      case "file":
        if (!this.base) this.controls.values = new Map(Object.entries(message.values));
        part("file").textContent = message.name;
        this.disk = message;
        if (!this.edited || this.editor.text === message.text) this.takeFile();
        break;
      case "stale":
        this.runSoon(0);
        break;
      case "saved":
        this.base = message;
        this.disk = message;
        break;
      case "refused":
        part("refusal").textContent = `Not saved: ${message.reason}`;
        break;
      case "parameters":
        this.editor.showError("", null);
        this.controls.show(message.parameters);
        break;
      case "recording":
        document.body.classList.remove("unrecorded");
        this.viewer.show(message.recording);
        break;
      case "unwatchable":
        part("failure").textContent = `This design can't be played: ${message.text}`;
        break;
      case "progress":
        this.report(message.text, message.share);
        break;
      case "figures":
        document.body.classList.remove("outdated");
        this.viewer.showFigures(message.figures);
        this.finished = message.final;
        if (message.final) this.report("Finished", null);
        break;
      case "error":
        this.editor.showError(message.text, message.line);
        document.body.classList.add("outdated");
        this.report("The scenario has an error", null);
        break;
    }
    this.showButtons();
  }
}

new Workbench();
