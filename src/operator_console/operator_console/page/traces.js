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

  add(blocks) {
    for (const block of blocks.filter(({ rows }) => rows.length)) {
      if (this.blocks.length && block.at < this.blocks.at(-1).at) this.blocks = []; // The stream started over.
      block.peak = Math.max(...block.rows.flat().map(Math.abs));
      this.blocks.push(block);
      while (this.blocks[0].at < block.at - SPAN_S) this.blocks.shift();
    }
  }

  draw(gestures) {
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
    // One bar from the least to the greatest value in each column: far cheaper to paint than a line.
    const columns = Math.ceil(width / 2);
    const [low, high] = [Infinity, -Infinity].map((value) => new Float32Array(columns * channels).fill(value));
    for (const { at, rate, rows } of this.blocks) {
      rows.forEach((row, n) => {
        const column = Math.floor((at + n / rate) * columns / SPAN_S) - Math.floor(newest.at * columns / SPAN_S) + columns - 1;
        for (let c = 0; c < channels && column >= 0 && column < columns; c++) {
          const cell = c * columns + column;
          [low[cell], high[cell]] = [Math.min(low[cell], row[c], 0), Math.max(high[cell], row[c], 0)];
        }
      });
    }
    const gain = (0.62 * lane) / this.scale;
    for (let c = 0; c < channels; c++) {
      const middle = Math.round(LABELS_PX + (c + 0.5) * lane);
      pen.fillStyle = colours.blue;
      for (let column = 8, cell = c * columns + 8; column < columns; column++, cell++) {
        if (low[cell] <= high[cell]) {
          pen.fillRect(2 * column, middle - Math.round(gain * high[cell]), 2, 1 + Math.round(gain * (high[cell] - low[cell])));
        }
      }
      pen.fillStyle = colours.dim;
      pen.fillText(c + 1, 3, middle + 4);
    }
  }
}
