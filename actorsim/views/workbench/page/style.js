// The style sheet's colours and font for the canvas, and how numbers are written.

export const KIND_COLOURS = 8;
export const FONT = getComputedStyle(document.body).fontFamily;
export const DARK = matchMedia("(prefers-color-scheme: dark)");
export const CALM = matchMedia("(prefers-reduced-motion: reduce)");

/** @type {Map<string, string>} */
const colours = new Map();
DARK.addEventListener("change", () => colours.clear());

/** @param {string} name */
export function colour(name) {
  let value = colours.get(name);
  if (value === undefined) {
    value = getComputedStyle(document.body).getPropertyValue(`--${name}`);
    colours.set(name, value);
  }
  return value;
}

const ruler = document.createElement("canvas").getContext("2d");

/** @param {string} text @param {string} font */
export function textWidth(text, font) {
  if (!ruler) return 8 * text.length;
  ruler.font = `${font} ${FONT}`;
  return ruler.measureText(text).width;
}

/**
 * Take out the middle of text that is too wide, since names of parts differ at their ends.
 * @param {string} text @param {string} font @param {number} room
 */
export function shorten(text, font, room) {
  const letters = [...text];
  let short = text;
  for (let keep = Math.min(40, letters.length >> 1); keep > 0; keep--) {
    if (textWidth(short, font) <= room) break;
    short = `${letters.slice(0, keep).join("")}…${letters.slice(-keep).join("")}`;
  }
  return short;
}

const wholes = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

/** @param {Value | undefined} value @param {number} digits */
export function number(value, digits = 4) {
  if (typeof value !== "number") return String(value ?? "none");
  if (Math.abs(value) >= 1e15) return value.toPrecision(3);
  const whole = Number.isInteger(value) || Math.abs(value) >= 10 ** (digits - 1);
  return whole ? wholes.format(value) : String(Number(value.toPrecision(digits)));
}

/** @param {number} value */
export function time(value) {
  return String(Number(Math.abs(value) >= 1 ? value.toFixed(3) : value.toPrecision(3)));
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}
