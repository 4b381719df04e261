// For browsers without WebGL: the arm, its workspace and the object, as lines in perspective. Drag to turn the view.

import { Surface, colours } from "./dom.js";

const CENTRE = [0.38, 0, 0.36];
const DISTANCE = 3.2;
const FOUND = { thing: colours.blue, proposed: "#ff80bf" };
const TRAIL_POINTS = 200;

export class Scene {
  constructor(canvas) {
    this.surface = new Surface(canvas);
    [this.turn, this.tip] = [0.85, 0.38];
    this.trail = [];
    canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = (event) => {
      if (!event.buttons) return;
      this.turn -= event.movementX / 150;
      this.tip = Math.min(1.5, Math.max(0, this.tip + event.movementY / 150));
    };
  }

  // The place on the canvas, and pixels a metre there. Unturned, the view is from behind the base.
  project(point) {
    const [x, y, z] = point.map((value, n) => value - CENTRE[n]);
    const ahead = x * Math.cos(this.turn) + y * Math.sin(this.turn);
    const right = x * Math.sin(this.turn) - y * Math.cos(this.turn);
    const up = z * Math.cos(this.tip) + ahead * Math.sin(this.tip);
    const depth = Math.max(0.1, DISTANCE + ahead * Math.cos(this.tip) - z * Math.sin(this.tip));
    const { width, height } = this.surface;
    const zoom = (DISTANCE / depth) * Math.min(width / 1.8, height / 1.45);
    return [width / 2 + zoom * right, height / 2 - zoom * up, zoom];
  }

  line(points, colour, pixels, dash = []) {
    const { pen } = this.surface;
    Object.assign(pen, { strokeStyle: colour, lineWidth: pixels, lineCap: "round", lineJoin: "round" });
    pen.setLineDash(dash);
    pen.beginPath();
    for (const point of points) pen.lineTo(...this.project(point).slice(0, 2));
    pen.stroke();
  }

  ball(point, colour, metres, flattening = 1) {
    const { pen } = this.surface;
    const [x, y, zoom] = this.project(point);
    pen.fillStyle = colour;
    pen.beginPath();
    pen.ellipse(x, y, metres * zoom, metres * zoom * flattening, 0, 0, 2 * Math.PI);
    pen.fill();
  }

  // Depth is hard to judge, so things of interest drop a line to the floor.
  plumb(point, colour) {
    this.line([point, [point[0], point[1], 0]], colour, 1, [3, 4]);
    this.ball([point[0], point[1], 0], colour, 0.014, Math.max(0.1, Math.sin(this.tip)));
  }

  // Of a box. Each of a corner's three bits tells its side along one axis.
  edges(corner, colour) {
    for (let bits = 0; bits < 8; bits++) {
      for (const bit of [1, 2, 4].filter((bit) => !(bits & bit))) this.line([corner(bits), corner(bits | bit)], colour, 1);
    }
  }

  // What the camera has found.
  found({ role, size, pose: [px, py, pz, x, y, z, w] }) {
    const across = ([a, b, c]) => [y * c - z * b, z * a - x * c, x * b - y * a];
    const corner = (bits) => {
      const own = size.map((length, axis) => (((bits >> axis) & 1) - 0.5) * length);
      const [once, twice] = [across(own), across(across(own))];
      return [px, py, pz].map((middle, n) => middle + own[n] + 2 * (w * once[n] + twice[n]));
    };
    this.edges(corner, FOUND[role]);
  }

  stage([low, high], limited) {
    for (let n = -3; n <= 3; n++) {
      this.line([[-0.2, n * 0.2, 0], [1, n * 0.2, 0]], "#1f2935", 1);
      this.line([[0.4 + n * 0.2, -0.6, 0], [0.4 + n * 0.2, 0.6, 0]], "#1f2935", 1);
    }
    this.edges((bits) => [0, 1, 2].map((axis) => ((bits >> axis) & 1 ? high : low)[axis]), limited ? colours.amber : "#33557d");
    this.surface.pen.fillStyle = colours.dim;
    for (const [text, point] of [["forward", [1.02, 0, 0]], ["right", [0.4, -0.7, 0]]]) {
      this.surface.pen.fillText(text, ...this.project(point).slice(0, 2));
    }
  }

  draw({ box, figure, object, limit, assistance, practice, solids }) {
    const found = solids.filter(({ role }) => role in FOUND);
    const key = JSON.stringify([found, box, figure, object, limit, assistance, practice.ball, this.turn, this.tip]);
    if (key === this.surface.drawn) return;
    this.surface.drawn = key;
    this.surface.clear();
    this.stage(box, limit.kind === "workspace");
    for (const solid of found) this.found(solid);
    if (object) this.plumb(object.at, colours.amber);
    if (figure) {
      const last = this.trail.at(-1);
      if (!last || Math.hypot(...last.map((value, n) => value - figure.tool[n])) > 0.01) this.trail.push(figure.tool);
      this.trail = this.trail.slice(-TRAIL_POINTS);
      this.line([...this.trail, figure.tool], "#2b7a58", 2);
      this.plumb(figure.tool, colours.blue);
      this.ball([0, 0, 0], "#59677a", 0.075, Math.max(0.1, Math.sin(this.tip)));
      const zoom = this.project(CENTRE)[2];
      figure.links.slice(1).forEach((joint, n) => {
        const link = [figure.links[n], joint];
        const metres = 0.07 - 0.004 * n;
        this.line(link, "#59677a", metres * zoom + 3);
        this.line(link, "#dbe2ec", metres * zoom);
        if (n) this.ball(link[0], "#8494a9", 0.25 * metres);
      });
      this.line(figure.fingers, colours.blue, 0.014 * zoom);
    }
    if (assistance) this.line(assistance.path, colours.green, 3, [2, 6]);
    if (practice.ball) this.ball(practice.ball, colours.green, 0.022);
    if (object) this.ball(object.at, object.held ? colours.green : colours.amber, 0.022);
  }
}
