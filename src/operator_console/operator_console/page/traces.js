// The last few seconds of EMG, with the segments that were classified.

import { Surface, colours } from "./dom.js";

const SPAN_S = 5;
const LABELS_PX = 20;

export class Traces {
  constructor(canvas) {
    this.surface = new Surface(canvas);
    this.blocks = [];
    this.scale = 0;
  }

  clear() {
    this.blocks = [];
  }

  add(blocks) {
    for (const block of blocks.filter(({ rows }) => rows.length)) {
      if (this.blocks.length && block.at < this.blocks.at(-1).at) this.clear(); // The stream started over.
      block.peak = Math.max(...block.rows.flat().map(Math.abs));
      this.blocks.push(block);
      while (this.blocks[0].at < block.at - SPAN_S) this.blocks.shift();
    }
  }

  // `correctable` is the burst that a correction would apply to, if there is one.
  draw(gestures, correctable) {
    const { pen, width, height } = this.surface;
    this.surface.clear();
    if (!this.blocks.length) return;
    const newest = this.blocks.at(-1);
    const x = (time) => width * (1 - (newest.at - time) / SPAN_S);
    const channels = newest.rows[0].length;
    const lane = (height - LABELS_PX) / channels;
    // The scale rises at once and falls slowly. A Myo's whole numbers never fill it while at rest.
    const least = newest.rows[0].every(Number.isInteger) ? 60 : 1e-12;
    this.scale = Math.max(0.998 * this.scale, least, ...this.blocks.map(({ peak }) => peak));

    for (const { start, end, label } of gestures.filter(({ end }) => x(end) > 0 && end <= newest.at + 1)) {
      pen.fillStyle = label === "unknown" ? "#262f3b" : "#173d2f";
      pen.fillRect(x(start), 0, x(end) - x(start), height);
      pen.fillStyle = label === "unknown" ? colours.dim : colours.green;
      pen.fillText(label, x(start) + 3, 14);
    }
    if (correctable) {
      const left = Math.max(1, x(correctable.start)); // Once it has scrolled away, its outline stays at the edge.
      Object.assign(pen, { strokeStyle: colours.amber, lineWidth: 2 });
      pen.strokeRect(left, 1, Math.max(4, x(correctable.end) - left), height - 2);
    }
    // One bar from the least to the greatest value in each column: far cheaper to paint than a line.
    const columns = Math.ceil(width / 2);
    const [low, high] = [Infinity, -Infinity].map((value) => new Float32Array(columns * channels).fill(value));
    const first = Math.floor((newest.at * columns) / SPAN_S) - columns + 1;
    for (const { at, rate, rows } of this.blocks) {
      for (let n = 0; n < rows.length; n++) {
        const column = Math.floor(((at + n / rate) * columns) / SPAN_S) - first;
        if (column < 0 || column >= columns) continue;
        for (let c = 0, cell = column; c < channels; c++, cell += columns) {
          low[cell] = Math.min(low[cell], rows[n][c], 0);
          high[cell] = Math.max(high[cell], rows[n][c], 0);
        }
      }
    }
    const gain = (0.62 * lane) / this.scale;
    for (let c = 0; c < channels; c++) {
      const middle = Math.round(LABELS_PX + (c + 0.5) * lane);
      pen.fillStyle = colours.blue;
      // Neighbours of one height, as at rest, are painted as one.
      let [from, top, bottom] = [8, 0, 0];
      for (let column = 8, cell = c * columns + 8; column <= columns; column++, cell++) {
        const seen = column < columns && low[cell] <= high[cell];
        const up = seen ? Math.round(gain * high[cell]) : 0;
        const down = seen ? 1 - Math.round(gain * low[cell]) : 0;
        if (up === top && down === bottom) continue;
        if (bottom) pen.fillRect(2 * from, middle - top, 2 * (column - from), top + bottom);
        from = column;
        top = up;
        bottom = down;
      }
      pen.fillStyle = colours.dim;
      pen.fillText(c + 1, 3, middle + 4);
    }
  }
}
