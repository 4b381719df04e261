// The words of the first lessons. They name only buttons that the page shows just then, and gestures that were trained.

import { $ } from "./dom.js";
import { hasModeButtons } from "./drive.js";
import { modeOfButtons } from "./holds.js";
import { MODES, clutchOf, driverOf, gesturesOf, isDirect, opposite, order, spoken } from "./words.js";

const BALL = "until the gripper reaches the green ball";
// For each lesson that moves something: its mode, its axis there, which of its two ways, and its aim.
const MOVES = {
  left: ["arm", 1, 0, BALL],
  up: ["arm", 2, 0, BALL],
  back: ["arm", 0, 1, BALL],
  turn: ["wrist", 0, 0, "to turn the gripper"],
  grip: ["finger", 0, 0, "to close the gripper"],
};
const BEFORE_ARMING = {
  no_profile: "Train first, or choose Jog panel.",
  no_postures: "Choose Classic, or teach postures under Train.",
  needs_direction: "Point your forearm up and press Calibrate.",
  robot_fault: "Press Reset fault.",
};

export const toArm = (frame) => BEFORE_ARMING[frame.reason] ?? (driverOf(frame) === "band" ? "Relax your hand and press Arm." : "Press Arm.");

// How to get into a mode. Empty if that is the present one, or if the hand's posture will choose it.
export function toMode(frame, mode) {
  const [driver, present] = [driverOf(frame), modeOfButtons(frame)];
  if (present === mode || (isDirect(frame) && driver === "band")) return "";
  if (isDirect(frame) || hasModeButtons(frame)) return `Choose ${MODES[mode].name}.`;
  if (driver === "forearm") return mode === "arm" ? `Press ${MODES[present].name} again, which goes back to Move.` : `Choose ${MODES[mode].name}.`;
  const gesture = spoken(gesturesOf(frame)[mode === "arm" ? present : mode] ?? "");
  return `With the hand relaxed, make the gesture ${gesture}. It changes the mode to ${MODES[mode].name}.`;
}

function toMove(frame, [mode, axis, way, aim]) {
  const { tilts, postures } = frame.steering;
  if (driverOf(frame) !== "band") return `Hold ${MODES[mode].ways[axis][way]} ${aim}. Then let go.`;
  const tilt = tilts[MODES[mode].first + axis] ?? "";
  const motion = order(way ? opposite(tilt) : tilt);
  if (!motion) return $("next-axes").hidden ? "No tilt of your forearm is set to do this. Choose Jog panel." : `Press Other axes until ${MODES[mode].ways[axis][way]} has a gauge.`;
  const posture = isDirect(frame) && postures[Object.keys(MODES).indexOf(mode) - 1];
  return `Hold ${posture ? `${spoken(posture)} in place of ${clutchOf(frame)},` : clutchOf(frame)} and ${motion} ${aim}. Then let go.`;
}

export function lessonText(frame) {
  const { lesson } = frame.practice;
  const driver = driverOf(frame);
  if (!frame.teleop?.armed) return `${toArm(frame)} The robot moves only while armed.`;
  if (lesson in MOVES) return toMode(frame, MOVES[lesson][0]) || toMove(frame, MOVES[lesson]);
  return {
    hold: driver === "jog" ? "Hold any direction for a second." : `${driver === "forearm" ? "Hold Squeeze" : `Hold ${clutchOf(frame)}`}. That engages the clutch. Nothing moves until you tilt.`,
    release: "Now let go. That always stops the robot.",
    stop: "Last, press STOP or the space bar. That works at any time.",
  }[lesson] ?? "";
}
