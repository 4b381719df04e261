// What can be heard, since the operator's eyes are on the robot or on their own hand.

import { recall, remember } from "./choices.js";
import { $, set } from "./dom.js";

// Pitches in Hz, a note each. Rising means go, and falling means still.
const TUNES = {
  engaged: [520, 780],
  released: [780, 520],
  armed: [520, 660, 780],
  stopped: [330, 247, 196, 196],
  alarm: [1320, 880, 1320, 880, 1320, 880, 1320, 880],
  move: [880],
  turn: [880, 880],
  grip: [880, 880, 880],
  tick: [440],
  now: [990],
  done: [660, 880, 1100, 1320],
};
const NOTE_S = 0.08;
let on = recall("sound", true);
let audio;

export function play(name, { evenIfMuted = false } = {}) {
  if (!(on || evenIfMuted) || audio?.state !== "running") return;
  set($("sound"), { "data-last": name });
  const length = name === "stopped" ? 2 * NOTE_S : NOTE_S;
  TUNES[name].forEach((frequency, n) => {
    const [voice, gain] = [new OscillatorNode(audio, { frequency, type: "triangle" }), new GainNode(audio, { gain: 0 })];
    const at = audio.currentTime + n * length;
    gain.gain.setTargetAtTime(0.3, at, 0.004).setTargetAtTime(0, at + 0.7 * length, 0.008);
    voice.connect(gain).connect(audio.destination);
    voice.start(at);
    voice.stop(at + length + 0.03);
  });
}

const show = () => set($("sound"), { textContent: on ? "Sound on" : "Sound off", "aria-pressed": on });
$("sound").onclick = () => {
  remember("sound", (on = !on));
  show();
  play("now");
};
show();
// A browser stays silent until its page has been touched.
for (const kind of ["pointerdown", "pointerup", "keydown"]) addEventListener(kind, () => (audio ??= new AudioContext()).resume(), true);

let before;

// `moving` is whether a hold or a routine is in force.
export function sound({ armed, moving, mode }) {
  const was = before ?? { armed, moving, mode };
  before = { armed, moving, mode };
  if (armed !== was.armed) play(armed ? "armed" : "stopped");
  else if (armed && moving !== was.moving) play(moving ? "engaged" : "released");
  else if (armed && mode !== was.mode) play(mode);
}
