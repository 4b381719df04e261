// The view of the arm: solid where the browser can, and otherwise flat. Drag to turn it, and scroll to come nearer.
// A worker draws the solid one, so that no picture, however slow, is in the way of STOP or of a jog's heartbeat.

import { $, all, colours, set } from "./dom.js";
import { Scene } from "./scene.js";

const START = { turn: 1.1, tip: 0.42, distance: 2.1 };
const within = (value, least, most) => Math.min(most, Math.max(least, value));

export class View {
  constructor() {
    this.flat = new Scene($("scene"));
    this.camera = { ...START, own: false };
    this.size = [0, 0];
    this.solid = this.busy = false;
    const canvas = $("solid");
    if (!canvas.transferControlToOffscreen) return;

    this.worker = new Worker("solid.js", { type: "module" });
    this.worker.onerror = () => this.use(false);
    this.worker.onmessage = ({ data }) => {
      this.busy = false;
      this.use(data.working);
      set(canvas, { "data-pictures": data.pictures });
    };
    const surface = canvas.transferControlToOffscreen();
    this.worker.postMessage({ surface, colours }, [surface]);
    new ResizeObserver(([{ contentRect }]) => (this.size = [contentRect.width, contentRect.height])).observe(canvas);

    canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = ({ buttons, movementX, movementY }) => buttons && this.orbit(movementX / 150, movementY / 150, 1);
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.orbit(0, 0, 1.1 ** Math.sign(event.deltaY));
    };
    for (const button of all("[data-further]")) button.onclick = () => this.orbit(0, 0, Number(button.dataset.further));
    for (const button of all("[data-camera]")) {
      button.onclick = () => (this.camera = { ...START, own: button.dataset.camera === "own" });
    }
  }

  use(solid) {
    this.solid = solid;
    set($("scene"), { hidden: solid });
    for (const id of ["solid", "cameras"]) set($(id), { hidden: !solid });
  }

  forgetTrail() {
    this.flat.trail = [];
  }

  orbit(across, down, further) {
    const { turn, tip, distance } = this.camera;
    this.camera = { turn: turn - across, tip: within(tip + down, 0, 1.5), distance: within(distance * further, 0.7, 6), own: false };
  }

  draw(frame) {
    if (!this.solid) return this.flat.draw(frame);
    for (const button of all("[data-camera]")) set(button, { "aria-pressed": this.camera.own === (button.dataset.camera === "own") });
    if (this.busy || !this.size[0] || !this.size[1]) return;
    const { box, scale, figure, solids, twist, limit, assistance } = frame;
    const picture = JSON.stringify({ box, scale, figure, solids, ball: frame.practice.ball, twist, assistance, limit, camera: this.camera, size: this.size, density: devicePixelRatio });
    if (picture === this.drawn) return;
    this.drawn = picture;
    this.busy = true;
    this.worker.postMessage({ picture });
  }
}
