// The picture of the network: fitting, zooming, panning and clicking.

import { drawDiagram } from "./diagram.js";
import { byId, freshContext, part } from "./dom.js";
import { LARGEST_SCALE, layOut } from "./layout.js";
import { Motion } from "./motion.js";
import { Outline, openAtFirst } from "./outline.js";

/** @import { Recording } from "./recording.js" */

const MARGIN = 18;
const NARROW = matchMedia("(max-width: 700px)");

export class Stage {
  /** @param {(choice: Choice) => void} choose @param {() => void} redraw */
  constructor(choose, redraw) {
    this.redraw = redraw;
    this.element = part("stage");
    this.canvas = byId("motion", HTMLCanvasElement);
    this.scene = byId("scene", SVGGElement);
    /** What the user has opened or closed. It outlasts a change of the model. @type {Map<string, boolean>} */
    this.toggled = new Map();
    /** @type {Recording | null} */ this.recording = null;
    /** @type {Motion | null} */ this.motion = null;
    /** @type {ReturnType<typeof drawDiagram> | null} */ this.drawn = null;
    /** @type {Map<Element, string>} */ this.lit = new Map();
    this.view = { x: 0, y: 0, scale: 1 };
    this.fitted = true;
    this.size = "";
    new ResizeObserver(() => requestAnimationFrame(() => this.resize())).observe(this.element);
    part("zoom-in").onclick = () => this.zoom(1.4);
    part("zoom-out").onclick = () => this.zoom(1 / 1.4);
    part("zoom-fit").onclick = () => this.fit();
    this.listen(choose);
  }

  /** @param {(choice: Choice) => void} choose */
  listen(choose) {
    const surface = byId("diagram", SVGSVGElement);
    let dragged = 0;
    surface.onpointerdown = () => {
      dragged = 0;
    };
    surface.onpointermove = (event) => {
      if (event.buttons !== 1) {
        surface.classList.toggle("pointing", this.markAt(event) !== undefined);
        return;
      }
      dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
      if (dragged > 5 && !(this.fitted && event.pointerType === "touch")) {
        this.look(this.view.x + event.movementX, this.view.y + event.movementY, this.view.scale);
      }
    };
    surface.onwheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const { left, top } = this.element.getBoundingClientRect();
      const turn = Math.max(-40, Math.min(40, event.deltaY));
      this.zoom(Math.exp(-turn / 150), event.clientX - left, event.clientY - top);
    };
    /** @param {EventTarget | null} target */
    const activate = (target) => {
      const chosen =
        target instanceof Element ? target.closest("[data-toggle], [data-node]") : null;
      const [group, name] = [
        chosen?.getAttribute("data-toggle"),
        chosen?.getAttribute("data-node"),
      ];
      if (group) this.toggle(group);
      else choose(name ? { sort: "node", name } : null);
    };
    surface.onclick = (event) => {
      const mark = this.markAt(event);
      if (dragged > 5) return;
      if (mark) choose(mark.choice);
      else activate(event.target);
    };
    surface.onkeydown = (event) => {
      if (event.key === "Enter") activate(event.target);
    };
    surface.addEventListener("focusin", ({ target }) => {
      if (!(target instanceof Element) || this.fitted || !target.matches(":focus-visible")) return;
      const [own, whole] = [target.getBoundingClientRect(), this.element.getBoundingClientRect()];
      const x = this.view.x + (whole.left + whole.right - own.left - own.right) / 2;
      this.look(
        x,
        this.view.y + (whole.top + whole.bottom - own.top - own.bottom) / 2,
        this.view.scale,
      );
    });
  }

  /** @param {MouseEvent} event */
  markAt(event) {
    const { left, top } = this.element.getBoundingClientRect();
    const { x, y, scale } = this.view;
    /** @param {Mark} mark */
    const gap = (mark) =>
      Math.hypot(
        left + x + mark.x * scale - event.clientX,
        top + y + mark.y * scale - event.clientY,
      );
    const near = this.motion?.marks.filter((mark) => gap(mark) < 8 * scale);
    return near?.sort((one, other) => gap(one) - gap(other))[0];
  }

  /** @param {Recording} recording */
  show(recording) {
    this.recording = recording;
    this.build();
  }

  /** @param {string} name */
  toggle(name) {
    const open = this.motion?.outline.boxes.find((box) => box.name === name)?.parts.length;
    this.toggled.set(name, !open);
    this.fitted = true;
    this.build();
    this.scene.querySelectorAll("[data-toggle]").forEach((button) => {
      if (button instanceof SVGElement && button.dataset.toggle === name) button.focus();
    });
  }

  resize() {
    const { clientWidth, clientHeight } = this.element;
    if (this.size !== `${clientWidth} ${NARROW.matches || clientHeight}`) this.build();
    else if (this.fitted) this.fit();
  }

  build() {
    if (!this.recording) return;
    const open = openAtFirst(this.recording);
    for (const [name, opened] of this.toggled) open[opened ? "add" : "delete"](name);
    const outline = new Outline(this.recording, open);
    const width = Math.max(100, this.element.clientWidth - 2 * MARGIN);
    // On a phone the page scrolls, so the picture takes the height that it needs.
    const room = NARROW.matches
      ? 2.2 * width
      : Math.max(100, this.element.clientHeight - 2 * MARGIN);
    layOut(outline, width, room);
    const { root } = outline;
    const height = Math.min(room, root.height * Math.min(LARGEST_SCALE, width / root.width));
    this.element.style.height = NARROW.matches ? `${Math.max(110, height) + 2 * MARGIN}px` : "";
    this.size = `${this.element.clientWidth} ${NARROW.matches || this.element.clientHeight}`;
    this.drawn = drawDiagram(outline);
    this.scene.replaceChildren(...this.drawn.elements);
    this.motion = new Motion(this.recording, outline);
    if (this.fitted) this.fit();
    this.redraw();
  }

  fit() {
    if (!this.motion) return;
    const { width, height } = this.motion.outline.root;
    const { clientWidth, clientHeight } = this.element;
    const scale = Math.max(
      0.02,
      Math.min(
        LARGEST_SCALE,
        (clientWidth - 2 * MARGIN) / width,
        (clientHeight - 2 * MARGIN) / height,
      ),
    );
    this.look((clientWidth - width * scale) / 2, (clientHeight - height * scale) / 2, scale, true);
  }

  /** @param {number} factor */
  zoom(factor, x = this.element.clientWidth / 2, y = this.element.clientHeight / 2) {
    const scale = Math.max(0.02, Math.min(4, this.view.scale * factor));
    const ratio = scale / this.view.scale;
    this.look(x - (x - this.view.x) * ratio, y - (y - this.view.y) * ratio, scale);
  }

  /** @param {number} x @param {number} y @param {number} scale */
  look(x, y, scale, fitted = false) {
    this.view = { x, y, scale };
    this.fitted = fitted;
    this.element.classList.toggle("zoomed", !fitted);
    this.scene.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
    this.redraw();
  }

  /**
   * Draw one frame, and tell whether anything is still moving.
   * @param {number} step @param {number} clock @param {Choice} choice @param {boolean} playing
   */
  paint(step, clock, choice, playing) {
    if (!this.motion) return false;
    const { x, y, scale } = this.view;
    const pen = freshContext(this.canvas);
    const [right, bottom] = [this.canvas.clientWidth, this.canvas.clientHeight];
    pen.transform(scale, 0, 0, scale, x, y);
    const visible = this.motion.outline.leaves.filter(
      (box) =>
        x + box.x * scale < right &&
        y + box.y * scale < bottom &&
        x + (box.x + box.width) * scale > 0 &&
        y + (box.y + box.height) * scale > 0,
    );
    this.highlight(step, choice, playing ? -1 : clock);
    return this.motion.paint(pen, visible, step, clock, choice);
  }

  /**
   * Mark what is chosen and, while stepping, the way of the last signal.
   * @param {number} step @param {Choice} choice @param {number} clock
   */
  highlight(step, choice, clock) {
    if (!this.motion || !this.drawn) return;
    const { outline, recording } = this.motion;
    const { boxes, links } = this.drawn;
    const { signals, stays, data } = recording;
    /** @type {Map<Element, string>} */
    const lit = new Map();
    /** @param {Element | undefined} element @param {string} how */
    const light = (element, how) => element && lit.set(element, how);
    /** @param {number} from @param {number} to @param {string} how */
    const lightWay = (from, to, how) => {
      const [tail, head] = [outline.docks[from], outline.docks[to]];
      const link = outline.between.get(tail)?.get(head) ?? outline.between.get(head)?.get(tail);
      light(link && from !== to ? links.get(link) : undefined, how);
      light(boxes.get(outline.homes[to]), how);
    };
    /** @param {number} row @param {string} how */
    const lightSignal = (row, how) =>
      lightWay(data.homes[signals.sender[row]], data.homes[signals.receiver[row]], how);
    if (step && clock === recording.timeOf(step)) lightSignal(data.deliveries[step - 1], "active");
    if (choice?.sort === "signal") lightSignal(choice.row, "chosen");
    if (choice?.sort === "customer") {
      const rows = (recording.journeys.get(choice.id) ?? []).filter(
        (row) => stays.start[row] <= step,
      );
      rows.forEach((row, place) => {
        lightWay(
          stays.node[rows[place - 1] ?? row],
          stays.node[row],
          place < rows.length - 1 ? "passed" : "chosen",
        );
      });
    }
    if (choice?.sort === "node") {
      const box = outline.boxes.find((each) => each.name === choice.name);
      light(box && boxes.get(box), "chosen");
      for (const [link, element] of links) {
        if (link.tail === box || link.head === box) light(element, "chosen");
      }
    }
    for (const element of this.lit.keys())
      if (!lit.has(element)) element.removeAttribute("data-lit");
    for (const [element, how] of lit)
      if (this.lit.get(element) !== how) element.setAttribute("data-lit", how);
    this.lit = lit;
  }
}
