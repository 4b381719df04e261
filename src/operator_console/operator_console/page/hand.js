// A moving picture of a right hand and forearm, made of rounded rods. Lengths are in cm and angles in radians.
// X runs towards the fingers, Y towards the thumb, and Z out of the palm.

import { Surface } from "./dom.js";

const SKIN = ["#b98a63", "#e9c19b"];
const OUTLINE = "#3a2618";
// Each finger's knuckle, its three lengths, and how far it fans out.
const FINGERS = [
  [[9.2, 3.0], [3.9, 2.3, 1.7], 0.2],
  [[9.6, 0.95], [4.3, 2.6, 1.8], 0.03],
  [[9.2, -1.05], [4.0, 2.4, 1.7], -0.14],
  [[8.4, -2.95], [3.1, 1.9, 1.6], -0.36],
];
// The thumb's two joints and its tip.
const THUMB = {
  loose: [4.4, 4.6, 1.6, 7.0, 5.5, 2.6, 9.0, 5.7, 3.2],
  out: [3.9, 5.3, 0.6, 5.2, 8.0, 0.6, 5.6, 10.3, 0.4],
  across: [4.6, 4.2, 2.6, 7.0, 3.3, 4.6, 8.2, 1.0, 5.2],
  pinch: [4.2, 3.8, 2.7, 6.6, 2.8, 4.6, 8.5, 1.4, 5.9],
  snapped: [4.6, 4.4, 2.0, 7.5, 4.7, 3.4, 9.9, 4.8, 3.9],
};
// `view` turns the hand from its palm (0) to its thumb's side (1.57); `swing` tips the forearm about the elbow.
const RELAXED = { curls: [0.16, 0.2, 0.24, 0.28], thumb: THUMB.loose, spread: 0.4, flex: 0, side: 0, view: 0.6, swing: 0 };
const FIST = { curls: [1, 1, 1, 1], thumb: THUMB.across, spread: 0 };
const FLAT = { curls: [0.03, 0.03, 0.03, 0.03], spread: 0.2 };
const PINCH = { curls: [0.3, 0.55, 0.85, 0.9], thumb: THUMB.pinch, spread: 0.1 };
const [EDGE, PALM] = [{ view: 1.45 }, { view: 0.1 }];

// A film is poses, each with the time at which it is reached. It starts over when it ends.
const brief = (pose, rest = {}) => [[0, rest], [0.3, rest], [0.65, { ...rest, ...pose }], [1.05, { ...rest, ...pose }], [1.4, rest], [2.2, rest]];
const steering = (pose) => [[0, {}], [0.4, pose], [1, pose], [1.6, { ...pose, swing: 0.3, view: 1.1 }], [2.6, { ...pose, swing: -0.3, view: 0 }], [3.4, pose], [4.2, pose]];
const held = (pose, rest) => [[0, rest], [0.5, { ...rest, ...pose }], [1.2, { ...rest, ...pose }], [2, { ...rest, ...pose, swing: 0.25 }], [3.2, { ...rest, ...pose, swing: -0.25 }], [4.2, { ...rest, ...pose }]];
const reach = (pose) => [[0, {}], [1, pose], [5, pose]];
const busy = [[0, {}], [0.3, { curls: [0.45, 0.1, 0.4, 0.2] }], [0.6, { curls: [0.1, 0.45, 0.15, 0.45], swing: 0.1 }], [0.9, { curls: [0.4, 0.2, 0.45, 0.1] }], [1.2, {}]];
const FILMS = {
  rest: [[0, {}], [1.5, { curls: [0.22, 0.26, 0.3, 0.34], flex: 0.08 }], [3, {}]],
  squeeze: [[0, {}], [0.4, FIST], [4.2, FIST]],
  "squeeze and tilt": steering(FIST),
  "roll the forearm": [[0, {}], [0.8, { view: 2.6 }], [2.2, { view: -0.5 }], [2.8, {}]],
  "swing the forearm": [[0, {}], [0.7, { swing: 0.45 }], [2.1, { swing: -0.45 }], [2.8, {}]],
  roll_right_deg: reach({ view: -0.5 }),
  roll_left_deg: reach({ view: 2.2 }),
  pitch_up_deg: [[0, { swing: 1.3 }], [1, { swing: 0.7 }], [5, { swing: 0.7 }]],
  pitch_down_deg: [[0, { swing: 0.7 }], [1, { swing: 1.3 }], [5, { swing: 1.3 }]],
  yaw_left_deg: reach({ swing: -0.5 }),
  yaw_right_deg: reach({ swing: 0.5 }),
  "point up": [[0, { swing: 0.8 }], [0.9, {}], [2.6, {}]],
  everyday: busy,
  "go about your work": busy,
  snap: [[0, {}], [0.4, PINCH], [0.85, PINCH], [0.95, { curls: [0.3, 1, 0.95, 0.95], thumb: THUMB.snapped, spread: 0.1 }], [1.3, { curls: [0.3, 1, 0.95, 0.95], thumb: THUMB.snapped, spread: 0.1 }], [1.7, {}], [2.4, {}]],
  double_tap: [[0, {}], [0.3, PINCH], [0.5, {}], [0.7, PINCH], [1, {}], [2, {}]],
  flexion: brief({ flex: 1.1 }, EDGE),
  extension: brief({ ...FLAT, flex: -1 }, EDGE),
  finger_gun: brief({ curls: [0, 1, 1, 1], thumb: THUMB.out, spread: 0 }, { view: 0.35 }),
  point: brief({ ...FIST, curls: [0, 1, 1, 1] }),
  thumbs_up: brief({ ...FIST, thumb: THUMB.out }, { view: 0.3, swing: -1.2 }),
  hand_open: brief({ ...FLAT, thumb: THUMB.out, spread: 1.1 }, PALM),
  posture_flexion: held({ flex: 1.1 }, EDGE),
  posture_extension: held({ ...FLAT, flex: -1 }, EDGE),
  posture_radial: held({ ...FLAT, side: 0.45 }, PALM),
  posture_ulnar: held({ ...FLAT, side: -0.65 }, PALM),
};
export const hasPicture = (name) => Object.hasOwn(FILMS, name);

const mix = (a, b, share) => (Array.isArray(a) ? a.map((value, n) => mix(value, b[n], share)) : a + (b - a) * share);
const turn = ([a, b], angle) => [a * Math.cos(angle) - b * Math.sin(angle), a * Math.sin(angle) + b * Math.cos(angle)];

function poseAt(film, seconds) {
  const time = seconds % film.at(-1)[0];
  const next = film.findIndex(([at]) => at > time);
  const [[from, before], [to, after]] = [film[next - 1], film[next]];
  const share = (1 - Math.cos((Math.PI * (time - from)) / (to - from))) / 2;
  return Object.fromEntries(Object.entries(RELAXED).map(([key, usual]) => [key, mix(before[key] ?? usual, after[key] ?? usual, share)]));
}

function finger([[x, y], lengths, fan], curl, spread) {
  const points = [[x, y, 0]];
  let bend = 0;
  [1.45, 1.7, 1.0].forEach((most, n) => {
    bend += most * curl;
    const [along, across] = turn([lengths[n] * Math.cos(bend), 0], fan * spread);
    const [px, py, pz] = points.at(-1);
    points.push([px + along, py + across, pz + lengths[n] * Math.sin(bend)]);
  });
  return points;
}

// Parts that are outlined as one, each a list of [points, radius].
function parts({ curls, thumb, spread, flex, side }) {
  const bent = (points) => points.map(([x, y, z]) => {
    const [along, across] = turn([x, y], side);
    const [out, up] = turn([along, z], flex);
    return [out, across, up];
  });
  const joints = [0, 3, 6].map((n) => thumb.slice(n, n + 3));
  const palm = FINGERS.map(([[x, y]]) => [bent([[0.6, 0.45 * y, 0], [x - 0.3, 0.95 * y, 0]]), 1.45]);
  const forearm = [-1, 1].map((way) => [[[-22, 2.1 * way, 0], [0, 0.9 * way, 0]], 2]);
  return [
    [...forearm, ...palm, [bent([[1.4, 1.4, 0.3], joints[0]]), 1.6]],
    [[bent(joints), 1.1]],
    ...FINGERS.map((each, n) => [[bent(finger(each, curls[n], spread)), 0.95]]),
  ];
}

export class Hand {
  constructor(canvas) {
    this.surface = new Surface(canvas);
    this.still = matchMedia("(prefers-reduced-motion: reduce)");
  }

  // A gesture that there is no film of gets the relaxed hand.
  draw(name, seconds, left) {
    const { pen, width, height } = this.surface;
    const pose = poseAt(hasPicture(name) ? FILMS[name] : FILMS.rest, this.still.matches ? 0.85 : seconds);
    const scale = Math.min(height / 37, width / 34);
    const seen = ([x, y, z]) => {
      const [right, near] = turn([y, z], pose.view);
      const [up, across] = turn([x + 8, right], pose.swing);
      return [width / 2 + (left ? -1 : 1) * scale * across, height - scale * (up + 7.5), near];
    };
    const stroke = (points, radius, colour) => {
      Object.assign(pen, { lineWidth: 2 * radius * scale, strokeStyle: colour, lineCap: "round", lineJoin: "round" });
      pen.beginPath();
      for (const [x, y] of points) pen.lineTo(x, y);
      pen.stroke();
    };
    this.surface.clear();
    const drawn = parts(pose).map((rods) => rods.map(([points, radius]) => [points.map(seen), radius]));
    const depth = (rods) => rods[0][0].reduce((sum, point) => sum + point[2], 0) / rods[0][0].length;
    const [body, ...digits] = drawn;
    const paint = (rods, colour, rooted) => {
      // A digit's outline begins a little way along, so that it grows out of the palm.
      for (const [[first, ...rest], radius] of rods) stroke([rooted ? mix(first, rest[0], 0.4) : first, ...rest], radius + 0.16, OUTLINE);
      for (const [points, radius] of rods) stroke(points, radius, colour);
    };
    digits.sort((a, b) => depth(a) - depth(b));
    for (const digit of digits.filter((each) => depth(each) < -0.8)) paint(digit, SKIN[0], true);
    paint(body, SKIN[1], false);
    for (const digit of digits.filter((each) => depth(each) >= -0.8)) paint(digit, SKIN[1], true);
    for (let pod = -2; pod <= 2; pod++) stroke([-13, -10.5].map((x) => seen([x, ...turn([1.5 * pod, 0], -pose.view)])), 0.68, "#27303c");
  }
}
