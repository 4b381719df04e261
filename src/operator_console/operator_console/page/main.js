// The status line, the stop button, and drawing each frame.

import { $, all, say, set } from "./dom.js";
import { letGo, showDrive, writing } from "./drive.js";
import { showGlance } from "./glance.js";
import { link, send } from "./link.js";
import { showPanels } from "./panels.js";
import { play, sound } from "./sound.js";
import { Traces } from "./traces.js";
import { inTraining } from "./training.js";
import { View } from "./view.js";
import { counted, modeOf } from "./words.js";

const REPLY_MS = 5000;
const SILENT_MS = 1000;
// Reasons that are no fault.
const CALM = ["disarmed", "no_profile", "no_postures", "needs_direction", "needs_release"];
// For this long after the page opens, a node that has yet to be heard is only starting.
const STARTING_MS = 10000;
const SIGNS = { off: "■", ready: "◆", go: "▶", fault: "✕", alarm: "⚠" };
// How often the alarm's tune is played.
const ALARM_MS = 700;

const traces = new Traces($("traces"));
const view = new View();
let waiting = null;
let started = false;
let replyTimer, silenceTimer;
let alarmedAt = -Infinity;

function showStatus(tone, headline, why) {
  set($("status"), { "data-tone": tone });
  say("sign", SIGNS[tone]);
  say("headline", headline);
  say("why", why);
}

function statusOf(frame) {
  const { teleop, arm, drive, reason, next } = frame;
  const why = [frame.why, next].filter(Boolean).join(". ");
  if (reason === "runaway") return ["alarm", "STILL MOVING", "PRESS THE ROBOT'S EMERGENCY STOP"];
  started ||= !/_silent$|_stale$|_starting$/.test(reason) || performance.now() > STARTING_MS;
  if (!started) return ["off", "Starting", "a moment, please"];
  if (inTraining(frame)) return ["off", "Training", "the robot stays disarmed"];
  if (!teleop?.armed && CALM.includes(reason)) return ["off", "Disarmed", reason === "disarmed" ? next : why];
  if (!teleop?.armed) return ["fault", frame.standing ? "Stopped" : "Not driving", why];
  if (reason === "routine_waiting") return ["ready", "Armed", `${drive.routine} waits for ${drive.steps[drive.step]}`];
  if (arm && !arm.in_control) return ["ready", "Armed", "taking over from the robot's other controller"];
  if (reason) return ["ready", "Armed", why];
  const { kind, part, near } = frame.limit;
  if (kind === "guard") return ["ready", "Driving", `held back: ${part} near ${near}`.replaceAll("_", " ")];
  if (kind) return ["ready", "Driving", `held back by a limit: ${kind.replace("_", " ")}`];
  if (arm?.going_home) return ["go", "Going home", "squeeze, jog or stop to cancel"];
  if (drive.phase === "moving") return ["go", "Driving", `step ${drive.step + 1} of ${drive.routine}; squeeze or stop to end it`];
  return ["go", "Driving", drive.source === "jog" ? "let go to stop" : "tilt the forearm to move; let go to stop"];
}

function showSignals({ teleop, gestures, band, advice, profile, synthetic }) {
  const levels = teleop && profile;
  const full = levels ? 2 * teleop.engage_level : 60;
  $("force").style.transform = `scaleX(${Math.min(1, (teleop?.force ?? 0) / full)})`;
  set($("force"), { "data-engaged": Boolean(teleop?.clutch_engaged) });
  for (const name of ["engage", "release"]) {
    set($(name), { hidden: !levels });
    if (levels) set($(name).style, { left: `${Math.round((100 * teleop[`${name}_level`]) / full)}%` });
  }
  say("clutch", !levels ? "" : teleop.clutch_engaged ? "clutch engaged" : "marks: lets go, engages");
  const last = gestures.at(-1);
  say("gesture", last ? `${last.label} (${last.confidence.toFixed(2)})` : "none yet");
  say("profile", profile || "none");
  say("link", band.emg_rate_hz ? `${band.link || "searching"}, ${Math.round(band.emg_rate_hz)} Hz` : "no word");
  say("battery", band.battery_percent ? `${band.battery_percent}%` : "unknown");
  say("origin", synthetic ? "synthetic signals" : "");
  set($("advice"), { textContent: band.problem || advice, hidden: !(band.problem || advice) });
}

function showTask({ world }) {
  if (!world) return;
  const score = [world.success && "Done", counted(world.drops, "drop"), counted(world.collisions, "collision")];
  say("task", world.task);
  set($("score"), { textContent: score.filter(Boolean).join(" · "), "data-done": world.success });
}

// Only the console can tell: a page keeps its token across a restart, after which that is worth nothing.
function showCommand(inCommand) {
  if (inCommand === null) return;
  set($("watching"), { hidden: inCommand });
  for (const element of all("#arm, #disarm, #stop")) set(element, { hidden: !inCommand });
  for (const element of all("#drive, #train, #activities, #routines, #corrections, #leave")) set(element, { inert: !inCommand });
}

function draw() {
  const frame = waiting;
  const { figure, object } = frame;
  waiting = null;
  showStatus(...statusOf(frame));
  showCommand(frame.in_command);
  showSignals(frame);
  showDrive(frame);
  showPanels(frame);
  showTask(frame);
  showGlance(frame);
  say("place", figure ? `gripper at ${figure.tool.map((value) => value.toFixed(2)).join(", ")} m` : "no joint states");
  const gap = object && figure && Math.hypot(...object.at.map((value, n) => value - figure.tool[n]));
  say("object", !object || !figure ? "" : object.held ? `object held, ${Math.max(0, object.lift).toFixed(2)} m up` : `object ${gap.toFixed(2)} m away`);
  traces.draw(frame.gestures);
  view.draw(frame);
  send("drawn");
}

function lost() {
  letGo();
  sound({ armed: false });
  showStatus("fault", "Not connected", "what is shown is old, and STOP here cannot reach the robot. See the terminal, and open its link again");
}

link.addEventListener("frame", ({ detail }) => {
  traces.add(detail.emg);
  // Not in draw, which a hidden tab never reaches.
  if (detail.reason === "runaway" && performance.now() - alarmedAt > ALARM_MS) {
    alarmedAt = performance.now();
    play("alarm", { evenIfMuted: true });
  }
  sound({ armed: Boolean(detail.teleop?.armed), moving: !detail.reason, mode: modeOf(detail).name.toLowerCase() });
  if (!waiting) requestAnimationFrame(draw);
  waiting = detail;
  clearTimeout(silenceTimer);
  silenceTimer = setTimeout(lost, SILENT_MS);
});
link.addEventListener("lost", lost);
link.addEventListener("reply", ({ detail: { reply, ok } }) => {
  set($("reply"), { textContent: reply, hidden: !reply || (ok && !reply.includes(" ")), "data-ok": ok });
  clearTimeout(replyTimer);
  replyTimer = setTimeout(() => ($("reply").hidden = true), REPLY_MS);
});

function stop() {
  send("stop");
  letGo();
}

for (const button of all("[data-do]")) button.onclick = () => send(button.dataset.do, { name: button.dataset.name ?? "" });
$("stop").onpointerdown = $("stop").onclick = stop;
// Space must never also press whichever button has the focus: that may be Arm.
// A browser's own list, while it is open, keeps a key's press to itself. Then the release has to do.
const pressed = new Set();
function heedStopKey(event) {
  if (event.key !== "Escape" && (event.code !== "Space" || writing(event))) return;
  if (event.code === "Space") event.preventDefault();
  if (event.type === "keydown" ? !event.repeat : !pressed.has(event.code)) stop();
  if (event.type === "keydown") pressed.add(event.code);
  else pressed.delete(event.code);
}
for (const kind of ["keydown", "keyup"]) addEventListener(kind, heedStopKey, { capture: true });
