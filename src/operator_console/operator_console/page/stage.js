// What the solid view holds: the arm, the solids round it, the workspace, drop lines and the commanded motion.

import * as THREE from "./three.module.js";

const { Color, Mesh, MeshBasicMaterial, MeshLambertMaterial, Vector3 } = THREE;
// An arrow shows where this long at the commanded velocity would lead.
const ARROW_S = 2;
const PLANE_M = 2.6;
const HOT = "#ff5a4d";
const UP = new Vector3(0, 0, 1);
const upright = (geometry) => geometry.rotateX(Math.PI / 2);
const SHAPES = {
  box: new THREE.BoxGeometry(),
  cylinder: upright(new THREE.CylinderGeometry(0.5, 0.5, 1, 24)),
  sphere: new THREE.SphereGeometry(0.5, 20, 12),
  plane: new THREE.PlaneGeometry(PLANE_M, PLANE_M),
};
const EDGES = new THREE.EdgesGeometry(SHAPES.box);
const CONE = upright(new THREE.ConeGeometry(0.5, 1, 16));
const RING = new THREE.RingGeometry(0.3, 0.5, 24);
const ARC = new THREE.TorusGeometry(1, 0.05, 6, 24, 1.5 * Math.PI);

export class Stage {
  constructor(colours) {
    this.colours = colours;
    // For each role: the colour, the colour when lit, and the opacity.
    this.looks = {
      obstacle: ["#71829b", colours.amber, 0.22],
      fixture: ["#5b687b", "#a08a55", 1],
      object: [colours.amber, colours.green, 1],
      goal: [colours.green, colours.green, 0.16],
      thing: [colours.blue, colours.blue, 0.3],
      proposed: ["#ff80bf", "#ff80bf", 0.3],
    };
    this.scene = new THREE.Scene();
    this.scene.background = new Color(colours.page);
    const [sky, sun] = [new THREE.HemisphereLight("#ffffff", "#39424f", 1.5), new THREE.DirectionalLight("#ffffff", 1.7)];
    sky.position.copy(UP);
    sun.position.set(-1, -0.4, 1.6);
    this.scene.add(sky, sun);
    this.kept = new Map();
  }

  // Made at first need, and shown only in the pictures that ask for it.
  item(key, make) {
    if (!this.kept.has(key)) this.scene.add(this.kept.set(key, make()).get(key));
    return Object.assign(this.kept.get(key), { visible: true });
  }

  // Over everything else, so that the arm cannot hide it.
  sign(key, geometry, colour) {
    const material = () => new MeshBasicMaterial({ color: colour, depthTest: false, transparent: true });
    return this.item(key, () => Object.assign(new Mesh(geometry, material()), { renderOrder: 1 }));
  }

  show({ box, figure, solids, twist, assistance, limit, ball }) {
    for (const item of this.kept.values()) item.visible = false;
    const drawn = solids.filter(({ shape, role }) => shape in SHAPES && role in this.looks).map((solid, n) => [solid, this.solid(solid, n, limit)]);
    const floor = solids.find(({ shape, pose }) => shape === "plane" && Math.hypot(pose[3], pose[4]) < 0.01);
    this.room(box, floor?.pose[2] ?? 0, limit);
    if (!figure) return;
    figure.rods.forEach((rod, n) => this.rod(rod, n, limit));
    const under = (roles) => drawn.filter(([{ role }]) => roles.includes(role)).map(([, mesh]) => mesh);
    const held = drawn.find(([{ role, lit }]) => role === "object" && lit);
    this.plumb(new Vector3(...figure.tool), under(held ? ["obstacle", "fixture"] : ["obstacle", "fixture", "object"]));
    if (ball) this.ball("lesson", ball, 0.045, this.colours.green);
    if (assistance) this.assist(assistance);
    if (twist) this.command(new Vector3(...figure.tool), new Vector3(...twist), new Vector3(...twist.slice(3)));
  }

  solid({ name, role, shape, pose, size, lit }, number, limit) {
    const [plain, bright, opacity] = this.looks[role];
    const mesh = this.item(`${role} ${shape} ${number}`, () => {
      const Material = shape === "plane" ? MeshBasicMaterial : MeshLambertMaterial; // Light would fall evenly on it, and slowly.
      const made = new Mesh(SHAPES[shape], new Material({ transparent: opacity < 1, depthWrite: opacity === 1 }));
      const outline = new THREE.LineBasicMaterial({ color: ["goal", "thing", "proposed"].includes(role) ? plain : this.colours.dim, transparent: true, opacity: 0.6 });
      return shape === "box" ? made.add(new THREE.LineSegments(EDGES, outline)) : made;
    });
    mesh.position.set(...pose);
    mesh.quaternion.set(...pose.slice(3));
    if (shape !== "plane") mesh.scale.set(...size);
    mesh.material.color.set(shape === "plane" && role === "fixture" ? "#161d27" : plain).lerp(new Color(bright), lit * lit);
    if (limit.kind === "guard" && limit.near === name) mesh.material.color.set("#c4564c");
    mesh.material.opacity = Math.min(1, opacity * (1 + lit));
    mesh.updateMatrixWorld();
    return mesh;
  }

  rod([part, ends, radius], number, limit) {
    const [start, end] = ends.map((point) => new Vector3(...point));
    const capsule = () => upright(new THREE.CapsuleGeometry(radius, start.distanceTo(end), 4, 12));
    const mesh = this.item(`rod ${number} ${radius}`, () => new Mesh(capsule(), new MeshLambertMaterial()));
    mesh.position.lerpVectors(start, end, 0.5);
    mesh.quaternion.setFromUnitVectors(UP, end.sub(start).normalize());
    const plain = { gripper: "#7f8da3", base: "#9aa8ba", wrist: "#c3ccd9" }[part] ?? "#e6ebf2";
    mesh.material.color.set(limit.kind === "guard" && [limit.part, limit.near].includes(part) ? HOT : plain);
  }

  room([low, high], floor, limit) {
    const grid = this.item("grid", () => new THREE.GridHelper(PLANE_M, 13, "#2e3a4a", "#2e3a4a").rotateX(Math.PI / 2));
    grid.position.set(0, 0, floor + 0.002);
    const space = this.item("workspace", () => new THREE.LineSegments(EDGES, new THREE.LineBasicMaterial()));
    space.position.lerpVectors(new Vector3(...low), new Vector3(...high), 0.5);
    space.scale.subVectors(new Vector3(...high), new Vector3(...low));
    space.material.color.set(limit.kind === "workspace" ? this.colours.amber : "#33557d");
  }

  // Depth is hard to judge, so the tool drops a line to whatever is under it.
  plumb(tool, surfaces) {
    const [hit] = new THREE.Raycaster(tool, UP.clone().negate()).intersectObjects(surfaces, false);
    const foot = hit?.point ?? tool.clone().setZ(0);
    const plain = (geometry) => () => new Mesh(geometry, new MeshBasicMaterial({ color: this.colours.blue }));
    const [line, ring] = [this.item("plumb", plain(SHAPES.cylinder)), this.item("foot", plain(RING))];
    line.position.lerpVectors(tool, foot, 0.5);
    line.scale.set(0.004, 0.004, tool.distanceTo(foot) + 1e-4);
    ring.position.copy(foot).addScaledVector(UP, 0.003);
    ring.scale.setScalar(0.045);
  }

  ball(key, point, size, colour) {
    const mesh = this.sign(key, SHAPES.sphere, colour);
    mesh.position.set(...point);
    mesh.scale.setScalar(size);
  }

  // The goals, the likelier the larger, and the way that the tool would be led.
  assist({ goals, beliefs, path }) {
    goals.forEach((goal, n) => this.ball(`goal ${n}`, goal, 0.012 + 0.02 * beliefs[n], this.colours.text));
    path.slice(1, -1).forEach((point, n) => this.ball(`way ${n}`, point, 0.009, this.colours.green));
  }

  command(tool, linear, angular) {
    const { green } = this.colours;
    const head = (key, at, along) => {
      const cone = this.sign(key, CONE, green);
      cone.position.copy(at);
      cone.quaternion.setFromUnitVectors(UP, along.clone().normalize());
      cone.scale.set(0.03, 0.03, 0.04);
      return cone;
    };
    if (linear.length() > 1e-3) {
      const tip = tool.clone().addScaledVector(linear, ARROW_S);
      const shaft = this.sign("shaft", SHAPES.cylinder, green);
      shaft.position.lerpVectors(tool, tip, 0.5);
      shaft.quaternion.copy(head("tip", tip, linear).quaternion);
      shaft.scale.set(0.01, 0.01, tool.distanceTo(tip));
    }
    if (angular.length() > 1e-3) {
      const arc = this.sign("arc", ARC, green);
      arc.position.copy(tool);
      arc.quaternion.setFromUnitVectors(UP, angular.normalize());
      arc.scale.setScalar(0.1);
      const turned = (x, y) => new Vector3(x, y, 0).applyQuaternion(arc.quaternion);
      head("arc's tip", turned(0, -0.1).add(tool), turned(1, 0));
    }
  }
}
