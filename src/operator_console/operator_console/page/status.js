// The status line: what the robot is doing, why, and what to do next. The console words the stops and the limits.

import { $, say, set } from "./dom.js";
import { driverOf, spoken } from "./words.js";

// Reasons that are no fault.
export const CALM = ["disarmed", "idle", "menu_open", "no_profile", "no_postures", "needs_direction", "needs_release", "idle"];
// Those of an armed robot that only lacks a hold.
const UNHELD = ["clutch_open", "jog_released", "jog_interrupted"];
// For this long after the page opens, a node that has yet to be heard is only starting.
const STARTING_MS = 10000;
const SIGNS = { off: "■", ready: "◆", go: "▶", fault: "✕", alarm: "⚠" };
// Why the page let go of a hold that the operator had not, and what to do.
const DROPS = {
  lag: ["this page or its connection lagged", "Let go and press again. If it keeps on, close other programs"],
  link: ["the connection was lost for a moment", "Let go and press again"],
  focus: ["another window took the keyboard", "Click this page, and press again"],
  hidden: ["this page was out of view", "Keep it in view, and press again"],
  modifier: ["Ctrl, Alt or Command was pressed", "Let go of every key, and press again"],
  menu: ["a menu opened", "Close it, and press again"],
  touch: ["the browser took the touch for itself", "Lift your finger, and press again"],
  slid: ["you slid off the button", "Let go and press again"],
  panel: ["the panel changed", "Press again, under Drive"],
};
export const NOT_CONNECTED = ["fault", "Not connected", "what is shown is old, and STOP here cannot reach the robot. See the terminal, and open its link again"];

const sentences = (...parts) => parts.filter(Boolean).join(". ");
let started = false;

export function showStatus(tone, headline, why) {
  set($("status"), { "data-tone": tone });
  say("sign", SIGNS[tone]);
  say("headline", headline);
  say("why", why);
}

function disarmed({ reason, why, next, standing, routine_end: end }) {
  const ended = end && end.how !== "finished" && `the routine ${end.name} was ${end.how} at step ${end.step} of ${end.steps}`;
  const text = sentences([ended, reason !== "disarmed" && why].filter(Boolean).join(": "), next);
  return CALM.includes(reason) ? ["off", "Disarmed", text] : ["fault", standing ? "Stopped" : "Not driving", text];
}

function waiting({ reason, why, next, routine_end: end }, dropped) {
  if (!UNHELD.includes(reason)) return ["ready", "Armed", sentences(why, next)];
  if (dropped) return ["ready", "Armed", sentences(`your hold was dropped, because ${DROPS[dropped][0]}`, DROPS[dropped][1])];
  if (end?.how === "finished") return ["ready", "Finished", `the routine ${end.name} is done, and the robot is still armed. Hold the clutch to move, or press Disarm`];
  return ["ready", "Armed", sentences(why, next)];
}

function moving(frame) {
  const { arm, drive, limit } = frame;
  const byItself = arm?.going_home || drive.phase === "moving";
  if (limit.kind) return ["ready", limit.headline, sentences(limit.why, byItself ? "If it gets no further, press STOP and drive it clear" : limit.next)];
  if (arm?.going_home) return ["go", "Going home", "the clutch, a jog or STOP cancels it"];
  if (drive.phase === "moving") return ["go", "Driving", `step ${drive.step + 1} of ${drive.routine}; the clutch or STOP ends it`];
  return ["go", "Driving", driverOf(frame) === "band" ? "tilt the forearm to move; let go to stop" : "let go to stop"];
}

// The tone, the headline and the rest. `dropped` is a key of DROPS, or empty.
export function statusOf(frame, dropped, training) {
  const { teleop, arm, drive, reason } = frame;
  if (reason === "runaway") return ["alarm", "STILL MOVING", "PRESS THE ROBOT'S EMERGENCY STOP"];
  started ||= !/_silent$|_stale$|_starting$/.test(reason) || performance.now() > STARTING_MS;
  if (!started) return ["off", "Starting", "a moment, please"];
  if (training) return ["off", "Training", "the robot stays disarmed"];
  if (!teleop?.armed) return disarmed(frame);
  if (reason === "routine_waiting" && drive.routine) return ["ready", "Armed", `the routine ${drive.routine} waits for ${spoken(drive.steps[drive.step])}`];
  if (arm && !arm.in_control) return ["ready", "Armed", "taking control of the robot; a moment, please"];
  return reason ? waiting(frame, dropped) : moving(frame);
}

// A refusal that comes of a stop begins with that stop's name, which is for programs.
export function plainReply(reply, frame) {
  if (frame?.reason && reply.startsWith(`${frame.reason}: `)) return sentences(frame.why, frame.next);
  return reply.replace(/^(needs_release|disarmed): /, "");
}
