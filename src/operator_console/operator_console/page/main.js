// The status line, the stop button, and drawing each frame.

import { $, all, say, set } from "./dom.js";
import { showDrive } from "./drive.js";
import { showGlance } from "./glance.js";
import { droppedFor, letGo, writing } from "./holds.js";
import { link, send } from "./link.js";
import { showPanels } from "./panels.js";
import "./presses.js";
import { play, sound } from "./sound.js";
import { NOT_CONNECTED, plainReply, showStatus, statusOf } from "./status.js";
import { Traces } from "./traces.js";
import { View } from "./view.js";
import { counted, modeOf, spoken } from "./words.js";

const REPLY_MS = 5000;
const SILENT_MS = 1000;
// How often the alarm's tune is played.
const ALARM_MS = 700;

const traces = new Traces($("traces"));
const view = new View();
let waiting = null;
let latest = null;
let replyTimer, silenceTimer;
let alarmedAt = -Infinity;

function showSignals({ teleop, gestures, band, advice, profile, people, synthetic }) {
  const levels = teleop && profile && people.settings.clutch === "muscles";
  const full = levels ? 2 * teleop.engage_level : 60;
  $("force").style.transform = `scaleX(${Math.min(1, (teleop?.force ?? 0) / full)})`;
  set($("force"), { "data-engaged": Boolean(teleop?.clutch_engaged) });
  for (const name of ["engage", "release"]) {
    set($(name), { hidden: !levels });
    if (levels) set($(name).style, { left: `${Math.round((100 * teleop[`${name}_level`]) / full)}%` });
  }
  say("clutch", !levels ? "" : teleop.clutch_engaged ? "clutch engaged" : "bright mark engages");
  const last = gestures.at(-1);
  say("gesture", !last ? "none yet" : last.label === "unknown" ? "not recognised" : `${spoken(last.label)}, ${Math.round(100 * last.confidence)}% sure`);
  say("link", band.emg_rate_hz ? `${band.link || "searching"}, ${Math.round(band.emg_rate_hz)} Hz` : "no signal");
  say("battery", band.battery_percent ? `${band.battery_percent}%` : "unknown");
  say("origin", synthetic ? "synthetic signals" : "");
  const warning = band.problem || people.problem || advice;
  set($("advice"), { textContent: warning, hidden: !warning });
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
  for (const element of all("#person, #result, #drive, #train, #activities, #routines, #corrections, #leave")) set(element, { inert: !inCommand });
}

function draw() {
  const frame = waiting;
  const { figure, object } = frame;
  waiting = null;
  showStatus(...statusOf(frame, droppedFor()));
  showCommand(frame.in_command);
  showSignals(frame);
  showDrive(frame);
  showPanels(frame);
  showTask(frame);
  showGlance(frame);
  say("place", figure ? `gripper at ${figure.tool.map((value) => value.toFixed(2)).join(", ")} m` : "position unknown");
  const gap = object && figure && Math.hypot(...object.at.map((value, n) => value - figure.tool[n]));
  say("object", !object || !figure ? "" : object.held ? `object held, ${Math.max(0, object.lift).toFixed(2)} m up` : `object ${gap.toFixed(2)} m away`);
  traces.draw(frame.gestures, frame.correctable);
  view.draw(frame);
  send("drawn");
}

function lost() {
  letGo("link");
  sound({ armed: false });
  showStatus(...NOT_CONNECTED);
}

link.addEventListener("frame", ({ detail }) => {
  traces.add(detail.emg);
  // Not in draw, which a hidden tab never reaches.
  if (detail.reason === "runaway" && performance.now() - alarmedAt > ALARM_MS) {
    alarmedAt = performance.now();
    play("alarm", { evenIfMuted: true });
  }
  sound({ armed: Boolean(detail.teleop?.armed), moving: !detail.reason, mode: modeOf(detail).name.toLowerCase() });
  if (detail.routine_end?.how === "finished" && latest && !latest.routine_end) play("done");
  if (!waiting) requestAnimationFrame(draw);
  waiting = latest = detail;
  clearTimeout(silenceTimer);
  silenceTimer = setTimeout(lost, SILENT_MS);
});
link.addEventListener("lost", lost);
link.addEventListener("reply", ({ detail: { reply, ok } }) => {
  set($("reply"), { textContent: ok ? reply : plainReply(reply, latest), hidden: !reply || (ok && !reply.includes(" ")), "data-ok": ok });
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
