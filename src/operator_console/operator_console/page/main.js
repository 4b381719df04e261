// The status line, the stop button, and drawing each frame.

import { showCamera } from "./camera.js";
import { $, all, set } from "./dom.js";
import { showDrive } from "./drive.js";
import { showGlance } from "./glance.js";
import { droppedFor, letGo, writing } from "./holds.js";
import { link, send } from "./link.js";
import { showPanels } from "./panels.js";
import "./presses.js";
import { showPlace, showSignals, showTask } from "./readings.js";
import { play, sound } from "./sound.js";
import { NOT_CONNECTED, plainReply, showStatus, statusOf } from "./status.js";
import { Traces } from "./traces.js";
import { inTraining } from "./training.js";
import { View } from "./view.js";
import { modeOf } from "./words.js";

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

// Only the console can tell: a page keeps its token across a restart, after which that is worth nothing.
function showCommand(inCommand) {
  if (inCommand === null) return;
  set($("watching"), { hidden: inCommand });
  for (const element of all("#arm, #disarm, #stop")) set(element, { hidden: !inCommand });
  for (const element of all("#person, #result, #drive, #train, #activities, #routines, #corrections, #leave, #looking")) set(element, { inert: !inCommand });
}

function draw() {
  const frame = waiting;
  waiting = null;
  showStatus(...statusOf(frame, droppedFor(), inTraining(frame)));
  showCommand(frame.in_command);
  showSignals(frame);
  showCamera(frame);
  showDrive(frame);
  showPanels(frame);
  showTask(frame);
  showPlace(frame);
  showGlance(frame);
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
