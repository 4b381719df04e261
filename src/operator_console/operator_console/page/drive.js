// Hold to move: the jog panel, and the synthetic forearm. Whatever could hide a release counts as one.

import { $, all, say, set } from "./dom.js";
import { link, send } from "./link.js";
import { MODES, spoken } from "./words.js";

const REPEAT_MS = 30;
const FULL_TILT = 0.56;
const PAD_PX = 70;
const HINTS = {
  jog: "Hold a direction to move. Let go to stop.",
  forearm: "No band is worn. These make a synthetic forearm squeeze, tilt and gesture, through the real recogniser.",
};

// The button that each key or pointer is holding, and where the pad is dragged to.
const holds = new Map();
let pad = null;
let frame = null;
let sent = null;
// In the direct scheme, which posture the synthetic hand makes: 0 is the fist.
let job = 0;

const driver = () => (frame?.drive.source === "jog" ? "jog" : frame?.synthetic ? "forearm" : "band");
const direct = () => frame?.steering.scheme === "direct";

function direction() {
  const vector = [0, 0, 0];
  for (const { dataset } of new Set(holds.values())) if (dataset.axis) vector[dataset.axis] += Number(dataset.sign);
  return vector;
}

// Tilt counts from where the clutch engaged, so the forearm waits for that.
function tilt() {
  const [x, y, z] = direction();
  const [roll, pitch, yaw] = pad ? [0, pad.down, pad.left] : frame.teleop?.mode === "arm" ? [x, -z, y] : [x, y, z];
  return [roll, pitch, yaw].map((share) => (frame.teleop?.clutch_engaged ? FULL_TILT * share : 0));
}

function transmit() {
  const holding = holds.size > 0 || pad !== null;
  if (sent && (!holding || sent !== driver())) send(sent, { vector: [0, 0, 0] });
  if (sent && sent !== driver()) {
    sent = null;
    return letGo();
  }
  sent = holding && driver() !== "band" ? driver() : null;
  if (sent) send(sent, { seen: frame.time, ...(sent === "jog" ? { vector: direction() } : { vector: tilt(), squeeze: true, gesture: (direct() && frame.steering.postures[job - 1]) || "" }) });
  for (const button of all("[data-hold]")) set(button, { "aria-pressed": [...holds.values()].includes(button) });
  set($("pad"), { "data-held": pad !== null });
}

export function letGo() {
  holds.clear();
  pad = null;
  transmit();
}

function hold(key, button) {
  if (button.disabled || !button.offsetParent || button.closest("[inert]")) return;
  holds.set(key, button);
  transmit();
}

function release(key) {
  if (holds.delete(key)) transmit();
}

// Where a space belongs to the text; and where letters and digits do, or choose from a list.
export const writing = (event) => event.target.matches?.("input:not([type]), input[type=text]");
const typing = (event) => event.target.closest?.("input, select");

for (const button of all("[data-hold]")) {
  button.onpointerdown = (event) => {
    if (event.button) return;
    if (button.hasPointerCapture(event.pointerId)) button.releasePointerCapture(event.pointerId); // So a finger can slide off.
    hold(event.pointerId, button);
  };
  button.onpointerleave = (event) => release(event.pointerId);
}
for (const button of all("[data-gesture]")) {
  button.onclick = () => send("forearm", { vector: [0, 0, 0], gesture: button.dataset.gesture });
}
for (const button of all("[data-job]")) {
  button.onclick = () => {
    letGo();
    job = Number(button.dataset.job);
  };
}
$("pad").onpointerdown = (event) => {
  $("pad").setPointerCapture(event.pointerId);
  pad = { x: event.clientX, y: event.clientY, left: 0, down: 0 };
};
$("pad").onpointermove = (event) => {
  const share = (pixels) => Math.max(-1, Math.min(1, pixels / PAD_PX));
  if (pad) Object.assign(pad, { left: share(pad.x - event.clientX), down: share(event.clientY - pad.y) });
};
$("pad").onlostpointercapture = letGo;
for (const kind of ["pointerup", "pointercancel"]) addEventListener(kind, (event) => release(event.pointerId));
for (const kind of ["blur", "pagehide"]) addEventListener(kind, letGo);
// A finger that stays down asks for a menu too. Where none opens, none can hide the release.
addEventListener("contextmenu", (event) => (event.target.closest?.("[data-hold], #pad") ? event.preventDefault() : letGo()));
document.addEventListener("visibilitychange", letGo);
link.addEventListener("lost", letGo);
addEventListener("keyup", (event) => release(event.code));
addEventListener("keydown", (event) => {
  // With a modifier down, some systems never report the key's release.
  if (event.ctrlKey || event.metaKey || event.altKey) return letGo();
  if (event.repeat || typing(event)) return;
  if (event.code === "Enter" && event.target.matches("[data-hold]")) hold(event.code, event.target);
  for (const button of all("[data-hold]")) if (button.dataset.hold === event.code) hold(event.code, button);
  for (const button of all("[data-key]")) if (button.dataset.key === event.code && button.offsetParent) button.click();
});
link.addEventListener("frame", ({ detail }) => (frame = detail));
setInterval(() => (holds.size || pad) && transmit(), REPEAT_MS);

function hint({ postures, wrist_gesture, finger_gesture, speed_gesture }) {
  const [turn, grip] = postures.map(spoken);
  const bound = [[wrist_gesture, "Turn"], [finger_gesture, "Grip"], [speed_gesture, "half speed"]].filter(([label]) => label);
  const gestures = bound.map(([label, what]) => `${spoken(label)} for ${what}`).join(", ");
  if (!direct() && driver() === "band") return `Squeeze, then tilt the forearm. Let go to stop. Make ${gestures}; the same again goes back.`;
  if (!direct() || driver() === "jog") return HINTS[driver()];
  if (!grip) return "Direct needs two postures beside the fist. Teach them under Train.";
  if (driver() === "forearm") return `No band is worn. A synthetic hand holds a fist to move, ${turn} to turn, or ${grip} to grip.`;
  return `Hold a fist to move, ${turn} to turn, or ${grip} to grip, and tilt the forearm. Let go to stop.`;
}

function showAssist({ steering: { assist }, assistance }) {
  set($("assist"), { "aria-pressed": assist, "data-name": assist ? "off" : "on" });
  const { problem, path } = assistance ?? { problem: "no word from it" };
  const text = problem ? `Assist is idle: ${problem}.` : path.length ? "Assist would lead along the green line." : "Assist waits to see where you are heading.";
  set($("assistance"), { hidden: !assist, textContent: text, className: problem ? "warning" : "note" });
}

export function showDrive(frame) {
  const { teleop, drive, reason, steering } = frame;
  const shown = teleop?.mode in MODES ? teleop.mode : "arm";
  const mode = direct() && driver() === "forearm" ? Object.keys(MODES)[job] : shown;
  showAssist(frame);
  for (const button of all("[data-job]")) set(button, { "aria-pressed": Number(button.dataset.job) === job });
  set($("schemes"), { hidden: driver() === "jog" });
  set($("postures"), { hidden: !direct() });
  set($("forearm-gestures"), { hidden: direct() && drive.phase !== "waiting" });
  const chosen = { set_scheme: [steering.scheme], set_source: [drive.source], set_mode: [mode, teleop?.speed_scale < 1 ? "half" : "full"] };
  for (const button of all("[data-do=set_scheme], [data-do=set_source], [data-do=set_mode]")) {
    set(button, { "aria-pressed": chosen[button.dataset.do].includes(button.dataset.name) });
  }
  for (const button of all("[data-axis]")) {
    const name = MODES[mode].ways[button.dataset.axis]?.[button.dataset.sign > 0 ? 0 : 1] ?? "";
    set(button.firstChild, { textContent: name });
    set(button, { disabled: !name });
  }
  say("hint", hint(steering));
  set($("modes"), { hidden: driver() !== "jog" });
  set($("forearm"), { hidden: driver() !== "forearm" });
  set($("directions"), { hidden: driver() === "band" });
  set($("calibrate"), { hidden: driver() !== "band" });
  set($("calibrate"), { className: reason === "needs_direction" ? "primary" : "" });
  set($("reset"), { hidden: reason !== "robot_fault" });
}
