// The part of the picture that stands still: frames, wires and boxes, as SVG.

import { HEADING, INSET, subtitle, TITLE_FONT, TYPE_FONT } from "./card.js";
import { svg } from "./dom.js";
import { crosses } from "./geometry.js";
import { iconOf } from "./icons.js";
import { MOST_MEMBERS } from "./outline.js";
import { shorten, textWidth } from "./style.js";

/** @import { Outline } from "./outline.js" */

/** Return the elements, and those of each box and link. @param {Outline} outline */
export function drawDiagram(outline) {
  const boxes = new Map(
    outline.boxes.map((box) => [box, box.parts.length ? frame(box) : card(box)]),
  );
  const links = new Map(outline.links.map((link) => [link, wire(link, outline)]));
  /** @param {boolean} frames */
  const only = (frames) =>
    [...boxes].filter(([box]) => box.parts.length > 0 === frames).map(([, g]) => g);
  const labels = outline.links
    .filter((link) => link.label)
    .map(({ label, labelAt: [x, y] }) =>
      svg("text", { class: "port", x, y }, shorten(label, TYPE_FONT, 90)),
    );
  return { elements: [...only(true), ...links.values(), ...labels, ...only(false)], boxes, links };
}

/** @param {Box} box @param {string} sort @param {Element[]} children */
function placed(box, sort, children) {
  const face = svg(
    "g",
    {
      "data-node": box.name,
      tabindex: 0,
      role: "button",
      "aria-label": `${box.name}, ${box.type}`,
    },
    svg("title", {}, `${box.name}: ${box.type}`),
    ...children,
  );
  return svg("g", { class: sort, transform: `translate(${box.x} ${box.y})` }, face, toggle(box));
}

/** @param {Box} box */
function toggle(box) {
  if (!box.group || box.group.members.length > MOST_MEMBERS) return null;
  const open = box.parts.length > 0;
  const label = `${open ? "Close" : "Open"} ${box.name}`;
  return svg(
    "g",
    {
      class: "toggle",
      "data-toggle": box.name,
      tabindex: 0,
      role: "button",
      "aria-label": label,
      transform: `translate(${box.width - 26} 8)`,
    },
    svg("title", {}, label),
    svg("rect", { width: 18, height: 18, rx: 5 }),
    svg("path", { d: open ? "M5 9h8" : "M5 9h8M9 5v8" }),
  );
}

/** @param {Box} box */
function frame(box) {
  const { width, height } = box;
  const label = shorten(
    box.label,
    TITLE_FONT,
    Math.max(60, width - 56 - textWidth(box.type, TYPE_FONT)),
  );
  const type = shorten(box.type, TYPE_FONT, width - 54 - textWidth(label, TITLE_FONT));
  return placed(box, "frame", [
    svg("rect", { class: "body", width, height, rx: 14 }),
    svg(
      "text",
      { x: 14, y: HEADING - 13 },
      svg("tspan", { class: "name" }, label),
      svg("tspan", { class: "type", dx: 7 }, type),
    ),
  ]);
}

/** @param {Box} box */
function card(box) {
  const room = box.width - (box.group ? 68 : 46);
  return placed(box, "box", [
    ...(box.group ? [6, 3] : []).map((shift) =>
      outlineOf(box, { class: "behind", transform: `translate(${shift} ${-shift})` }),
    ),
    outlineOf(box, { class: "body" }),
    svg("rect", { class: "badge", x: INSET - 2, y: 8, width: 23, height: 23, rx: 6 }),
    svg("path", { class: "icon", d: iconOf(box), transform: `translate(${INSET + 1.5} 11.5)` }),
    svg("text", { class: "name", x: 38, y: 18.5 }, shorten(box.label, TITLE_FONT, room)),
    svg("text", { class: "type", x: 38, y: 30.5 }, shorten(subtitle(box), TYPE_FONT, room)),
  ]);
}

/** @param {Box} box @param {Record<string, string>} attributes */
function outlineOf({ picture, width, height }, attributes) {
  if (picture !== "hexagon") {
    return svg("rect", { ...attributes, width, height, rx: picture === "rounded" ? 18 : 8 });
  }
  const d = `M7 0H${width - 7}L${width} ${height / 2}L${width - 7} ${height}H7L0 ${height / 2}z`;
  return svg("path", { ...attributes, d });
}

/** @param {Link} link @param {Outline} outline */
function wire(link, outline) {
  const d = `M${link.points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
  if (link.reference) {
    // One that would run through other boxes shows only while one of its ends is chosen.
    const others = outline.leaves.filter((box) => box !== link.tail && box !== link.head);
    const hidden = others.some((box) => crosses(link.points, box));
    return svg(
      "g",
      { class: hidden ? "wire reference far" : "wire reference" },
      svg("path", { d }),
    );
  }
  const [x, y] = link.points[link.points.length - 1];
  return svg(
    "g",
    { class: "wire" },
    svg("path", { d }),
    svg("path", { class: "tip", d: `M${x} ${y}l-7 -4v8z` }),
    link.bothWays && svg("path", { class: "tip", d: `M${link.points[0].join(" ")}l7 -4v8z` }),
  );
}
