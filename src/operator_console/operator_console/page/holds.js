// Hold to move: the jog panel, and the synthetic forearm. Whatever could hide a release counts as one.

import { $, all, set } from "./dom.js";
import { link, send } from "./link.js";
import { MODES, clutchPosture, driverOf, isDirect } from "./words.js";

const REPEAT_MS = 30;
// After so long without word the synthetic forearm has relaxed, and it must not squeeze again by itself.
const EXPIRED_MS = 500;
const FULL_TILT = 0.56;
const PAD_PX = 70;

// The button that each key or pointer is holding, and where the pad is dragged to.
const holds = new Map();
let pad = null;
let frame = null;
let sent = null;
let sentAt = 0;
// In the direct scheme, which posture the synthetic hand makes: 0 is the fist.
let job = 0;
// Why the last hold ended, if the operator did not end it. The status line has the words.
let dropped = "";

const holding = () => holds.size > 0 || pad !== null;
export const isHeld = (button) => [...holds.values()].includes(button);
export const droppedFor = () => dropped;

// The mode whose directions the buttons have.
export function modeOfButtons(frame) {
  if (isDirect(frame) && driverOf(frame) === "forearm") return Object.keys(MODES)[job];
  return frame.teleop?.mode in MODES ? frame.teleop.mode : "arm";
}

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
  const driver = frame ? driverOf(frame) : "band";
  if (sent && holding() && sent !== driver) return letGo();
  if (sent && holding() && performance.now() - sentAt > EXPIRED_MS) return letGo("lag");
  if (sent && !holding()) send(sent, { vector: [0, 0, 0] });
  sent = holding() && driver !== "band" ? driver : null;
  sentAt = performance.now();
  if (sent) {
    const gesture = (isDirect(frame) && frame.steering.postures[job - 1]) || clutchPosture(frame);
    send(sent, { seen: frame.time, ...(sent === "jog" ? { vector: direction() } : { vector: tilt(), squeeze: true, gesture }) });
    dropped = "";
  }
  for (const button of all("[data-hold]")) set(button, { "aria-pressed": isHeld(button) });
  set($("pad"), { "data-held": pad !== null });
}

export function letGo(why = "") {
  if (holding()) dropped = why;
  holds.clear();
  pad = null;
  transmit();
}

function hold(key, button) {
  if (button.disabled || !button.offsetParent || button.closest("[inert]")) return;
  holds.set(key, button);
  transmit();
}

function release(key, why = "") {
  if (!holds.delete(key)) return;
  dropped = why;
  transmit();
}

// Where a space belongs to the text; and where letters and digits do, or choose from a list that is open.
export const writing = (event) => event.target.matches?.("input:not([type]), input[type=text]");
const typing = (event) => event.target.closest?.("input, textarea, option");

for (const button of all("[data-hold]")) {
  button.onpointerdown = (event) => {
    if (event.button) return;
    if (button.hasPointerCapture(event.pointerId)) button.releasePointerCapture(event.pointerId); // So a finger can slide off.
    hold(event.pointerId, button);
  };
  button.onpointerleave = (event) => release(event.pointerId, "slid");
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
$("pad").onpointercancel = () => letGo("touch");
$("pad").onlostpointercapture = () => letGo();
addEventListener("pointerup", (event) => release(event.pointerId));
addEventListener("pointercancel", (event) => release(event.pointerId, "touch"));
addEventListener("blur", () => letGo("focus"));
addEventListener("pagehide", () => letGo("hidden"));
document.addEventListener("visibilitychange", () => letGo("hidden"));
// A finger that stays down asks for a menu too. Where none opens, none can hide the release.
addEventListener("contextmenu", (event) => (event.target.closest?.("[data-hold], #pad") ? event.preventDefault() : letGo("menu")));
addEventListener("keyup", (event) => release(event.code));
addEventListener("keydown", (event) => {
  // With a modifier down, some systems never report the key's release.
  if (event.ctrlKey || event.metaKey || event.altKey) return letGo("modifier");
  const buttons = all("[data-hold], [data-key]").filter(({ dataset }) => (dataset.hold ?? dataset.key) === event.code);
  if (typing(event) && !holds.has(event.code)) return;
  if (buttons.length) event.preventDefault(); // Or a list that has the focus would jump to that letter.
  if (event.repeat) return;
  if (event.code === "Enter" && event.target.matches("[data-hold]")) hold(event.code, event.target);
  for (const button of buttons) {
    if (button.dataset.hold) hold(event.code, button);
    else if (button.offsetParent) button.click();
  }
});
link.addEventListener("reply", ({ detail }) => detail.dropped && letGo("lag"));
link.addEventListener("frame", ({ detail }) => {
  if (detail.reason === "jog_interrupted" && frame?.reason !== detail.reason) letGo("lag");
  if (!detail.teleop?.armed || detail.arm?.going_home || detail.drive.routine) dropped = "";
  frame = detail;
});
setInterval(() => holding() && transmit(), REPEAT_MS);
