// Line drawings of 16 by 16, for the words in which a type describes itself (see About).

/** @type {Record<string, string>} */
const ICONS = {
  source: "M7 8a2.5 2.5 0 1 0-5 0a2.5 2.5 0 1 0 5 0M7 8h7M11 5l3 3-3 3",
  sink: "M9 2.5h4.5v11H9M2 8h8M7 5l3 3-3 3",
  queue: "M1 4.5h7.5v7H1M3.5 4.5v7M6 4.5v7M15.5 8a2.75 2.75 0 1 0-5.5 0a2.75 2.75 0 1 0 5.5 0",
  buffer: "M1.5 4.5H14v7H1.5M5.5 4.5v7M8.3 4.5v7M11.1 4.5v7",
  machine:
    "M12 8a4 4 0 1 0-8 0a4 4 0 1 0 8 0M8 1.5V4M8 12v2.5M1.5 8H4M12 8h2.5M3.4 3.4l1.7 1.7M10.9 10.9l1.7 1.7M3.4 12.6l1.7-1.7M10.9 5.1l1.7-1.7",
  delay: "M14 8A6 6 0 1 0 2 8a6 6 0 1 0 12 0M8 4.5V8l2.5 1.5",
  router: "M1.5 8H6l4-4h4M6 8l4 4h4M12 2l2 2-2 2M12 10l2 2-2 2",
  itinerary: "M6 4h8M6 8h8M6 12h8M2.5 4h.5M2.5 8h.5M2.5 12h.5",
  relabel: "M2.5 2.5h5.5l6 6-5.5 5.5-6-6zM5.5 5.5h.1",
  fork: "M1.5 8H7M14 3H7v10h7M7 8h7",
  sample: "M2 12a6 6 0 1 1 12 0M8 11.5l3-4.5",
  pool: "M2.5 2.5h4v4h-4zM9.5 2.5h4v4h-4zM2.5 9.5h4v4h-4zM9.5 9.5h4v4h-4z",
  acquire: "M2.5 9v4.5h11V9M8 2v8M5 7l3 3 3-3",
  pass: "M3.5 4l4 4-4 4M8.5 4l4 4-4 4",
  cylinder: "M3 4c0-2.5 10-2.5 10 0s-10 2.5-10 0v8c0 2.5 10 2.5 10 0V4",
  hexagon: "M1.5 8l3.3-5.5h6.4L14.5 8l-3.3 5.5H4.8z",
  group: "M8 2l6.5 3.5L8 9 1.5 5.5zM1.5 9.5L8 13l6.5-3.5",
  box: "M8 1.8l5.5 3v6.4l-5.5 3-5.5-3V4.8zM2.5 4.8L8 7.8l5.5-3M8 7.8v6.4",
};

/** @param {Box} box */
export function iconOf(box) {
  return ICONS[box.icon.find((word) => word in ICONS) ?? (box.line ? "buffer" : "box")];
}
