// A control for each parameter. Its value is text, as after --set on the command line.

import { html, part } from "./dom.js";

export class Controls {
  /** @param {() => void} changed */
  constructor(changed) {
    this.changed = changed;
    /** The values that differ from the text. @type {Map<string, string>} */
    this.values = new Map();
    /** @type {Parameter[] | null} */
    this.parameters = null;
    part("reset").onclick = () => {
      this.values.clear();
      this.build();
      changed();
    };
  }

  /**
   * Follow the text. Editing a parameter there, or taking it out, puts its control's value aside.
   * @param {Parameter[]} parameters
   */
  show(parameters) {
    if (JSON.stringify(parameters) === JSON.stringify(this.parameters)) return;
    const written = new Map(parameters.map((each) => [each.name, each.written]));
    const edited = (this.parameters ?? []).filter(
      (each) => written.get(each.name) !== each.written,
    );
    const dropped = edited.filter((each) => this.values.delete(each.name));
    this.parameters = parameters;
    this.build();
    if (dropped.length) this.changed();
  }

  build() {
    const rows = (this.parameters ?? []).map((parameter) => this.row(parameter));
    const none = html(
      "p",
      { class: "note" },
      "Each entry of a [parameters] table gets a control here.",
    );
    part("controls").replaceChildren(...(rows.length ? rows : [none]));
    this.summarise();
  }

  summarise() {
    part("reset").hidden = !this.values.size;
    /** @param {string} word */
    const quoted = (word) => (/^[\w.=+-]+$/.test(word) ? word : JSON.stringify(word));
    part("assignments").textContent = [...this.values]
      .map(([name, value]) => `--set ${quoted(`${name}=${value}`)}`)
      .join(" ");
  }

  /** @param {Parameter} parameter */
  row({ name, written, value }) {
    const current = this.values.get(name) ?? written;
    const label = html("label", { for: `parameter-${name}`, title: name }, name);
    const field = html("input", {
      id: `parameter-${name}`,
      value: current,
      spellcheck: "false",
      autocomplete: "off",
    });
    /** @param {string} text */
    const set = (text) => {
      if (text.trim() === written || !text.trim()) this.values.delete(name);
      else this.values.set(name, text);
      this.summarise();
      this.changed();
    };
    if (typeof value === "boolean") {
      Object.assign(field, { type: "checkbox", checked: current === "true" });
      field.onchange = () => set(String(field.checked));
      return html("div", { class: "control" }, label, field);
    }
    if (value === null) {
      field.oninput = () => set(field.value);
      return html("div", { class: "control wide" }, label, field);
    }
    const slider = html("input", {
      type: "range",
      "aria-label": `${name}, slider`,
      ...span(value, written),
      value: current,
    });
    slider.oninput = () => {
      field.value = slider.value;
      set(slider.value);
    };
    field.oninput = () => {
      slider.value = field.value;
      set(field.value);
    };
    return html("div", { class: "control" }, label, slider, field);
  }
}

/** A slider's range around a number, which keeps its sign. @param {number} value @param {string} written */
function span(value, written) {
  const size = Math.abs(value);
  const whole = /^-?\d+$/.test(written);
  const fine = 10 ** Math.floor(Math.log10(size || 1) - (size < 1 && size >= 0.1 ? 1 : 1.3));
  const step = Number((whole ? Math.max(1, fine) : fine).toPrecision(1));
  const far = whole ? Math.max(10, 3 * size) : size < 1 && size >= 0.1 ? 1 : 3 * size || 1;
  return value < 0 ? { min: -far, max: 0, step } : { min: size ? step : 0, max: far, step };
}
