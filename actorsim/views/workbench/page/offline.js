// The start of a page that carries its own recording, as gzipped JSON in base64.

import { part } from "./dom.js";
import { Viewer } from "./viewer.js";

async function start() {
  const bytes = Uint8Array.from(atob(part("content").textContent ?? ""), (char) =>
    char.charCodeAt(0),
  );
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  /** @type {{recording: RecordingData, figures: Figures | null}} */
  const { recording, figures } = await new Response(stream).json();
  const viewer = new Viewer();
  viewer.showFigures(figures);
  viewer.show(recording);
}

start();
