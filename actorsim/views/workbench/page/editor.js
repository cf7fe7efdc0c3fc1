// The scenario's text, with line numbers and the error at its line.

import { byId, html, part } from "./dom.js";

export class Editor {
  /** @param {() => void} changed */
  constructor(changed) {
    this.area = byId("text", HTMLTextAreaElement);
    this.area.oninput = () => {
      this.mirror();
      changed();
    };
    /** @type {number | null} */
    this.line = null;
  }

  get text() {
    return this.area.value;
  }

  set text(text) {
    this.area.value = text;
    this.mirror();
  }

  /** @param {string} message @param {number | null} line */
  showError(message, line) {
    this.line = line;
    part("error").textContent =
      message && line && !/^line \d/.test(message) ? `line ${line}: ${message}` : message;
    this.area.setAttribute("aria-invalid", String(Boolean(message)));
    this.mirror();
    const faulty = part("lines").querySelector(".faulty");
    if (faulty instanceof HTMLElement && document.activeElement !== this.area) {
      part("sheet").scrollTop = faulty.offsetTop - part("sheet").clientHeight / 2;
    }
  }

  /** The text area is transparent, and lies over these lines, which give it its height. */
  mirror() {
    const lines = document.createDocumentFragment();
    this.text.split("\n").forEach((line, place) => {
      const sort = /^\s*#/.test(line) ? "comment" : /^\s*\[[^,]*$/.test(line) ? "heading" : "";
      lines.append(
        html("li", { class: place + 1 === this.line ? `${sort} faulty` : sort }, line || " "),
      );
    });
    part("lines").replaceChildren(lines);
  }
}
