// The Drive panel: the controls that the present way of driving has, and a hint on how to use them.

import { $, all, say, set } from "./dom.js";
import { modeOfButtons } from "./holds.js";
import { send } from "./link.js";
import { MODES, clutchOf, driverOf, gesturesOf, hasClutch, isDirect, spoken } from "./words.js";

// What a gesture can be bound to, in the order of the keys 1 to 3.
const JOBS = { wrist: "Turn", finger: "Grip", speed: "Half speed" };

// Whether the panel has buttons for the modes: wherever gestures and postures do not reach them all.
export function hasModeButtons(frame) {
  const { wrist, finger } = gesturesOf(frame);
  return driverOf(frame) === "jog" || (!isDirect(frame) && !(wrist && finger) && hasClutch(frame));
}

function hint(frame) {
  const driver = driverOf(frame);
  if (driver === "jog") return "Hold a direction to move. Let go to stop.";
  if (isDirect(frame)) {
    const [turn, grip] = frame.steering.postures.map(spoken);
    if (!grip) return "Direct needs two postures beside the clutch. Teach them under Train.";
    if (driver === "forearm") return `No band is worn. A synthetic hand holds ${clutchOf(frame)} to move, ${turn} to turn, or ${grip} to grip.`;
    return `Hold ${clutchOf(frame)} to move, ${turn} to turn, or ${grip} to grip, and tilt the forearm. Let go to stop.`;
  }
  if (driver === "forearm") return "No band is worn. These buttons work a synthetic forearm in its place.";
  const gestures = Object.entries(gesturesOf(frame)).map(([job, label]) => `${spoken(label)} for ${JOBS[job]}`);
  return [
    `Hold ${clutchOf(frame)}, then tilt the forearm. Let go to stop.`,
    gestures.length && `Make ${new Intl.ListFormat("en").format(gestures)}; the same again goes back.`,
    hasModeButtons(frame) && "Choose the mode with the buttons.",
  ].filter(Boolean).join(" ");
}

function showAssist({ steering: { assist }, assistance }) {
  set($("assist"), { "aria-pressed": assist, "data-name": assist ? "off" : "on" });
  const { problem, path } = assistance ?? { problem: "no word from it" };
  const text = problem ? `Assist is idle: ${problem}. You can drive without it.` : path.length ? "Assist would lead along the green line." : "Assist waits to see where you are heading.";
  set($("assistance"), { hidden: !assist, textContent: text, className: problem ? "warning" : "note" });
}

function gestureButton([label, job]) {
  const part = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
  const button = part("button", `${JOBS[job] ?? spoken(label)} `);
  button.dataset.gesture = label;
  button.onclick = () => send("forearm", { vector: [0, 0, 0], gesture: label });
  if (job) {
    const digit = Object.keys(JOBS).indexOf(job) + 1;
    button.dataset.key = `Digit${digit}`;
    button.append(part("kbd", digit), part("small", spoken(label)));
  }
  return button;
}

let listed;

// The gestures that the synthetic forearm has a use for: those with a job, and those of a routine that is running.
function showGestures(frame) {
  const { routine, steps } = frame.drive;
  const bound = Object.entries(gesturesOf(frame)).map(([job, label]) => [label, job]);
  const gestures = [...new Map([...bound, ...(routine ? steps : []).map((label) => [label, ""]), ...bound])];
  if (listed !== (listed = JSON.stringify(gestures))) $("forearm-gestures").replaceChildren(...gestures.map(gestureButton));
  set($("forearm-gestures"), { hidden: !routine && (isDirect(frame) || hasModeButtons(frame)) });
}

export function showDrive(frame) {
  const { teleop, drive, reason, steering } = frame;
  const [driver, mode] = [driverOf(frame), modeOfButtons(frame)];
  showAssist(frame);
  showGestures(frame);
  for (const button of all("[data-job]")) set(button, { "aria-pressed": Object.keys(MODES)[button.dataset.job] === mode });
  set($("schemes"), { hidden: driver === "jog" });
  set($("postures"), { hidden: !isDirect(frame) || Boolean(drive.routine) });
  const chosen = { set_scheme: [steering.scheme], set_source: [drive.source], set_mode: [mode, teleop?.speed_scale < 1 ? "half" : "full"] };
  for (const button of all("[data-do=set_scheme], [data-do=set_source], [data-do=set_mode]")) {
    set(button, { "aria-pressed": chosen[button.dataset.do].includes(button.dataset.name) });
  }
  for (const button of all("[data-axis]")) {
    const name = MODES[mode].ways[button.dataset.axis]?.[button.dataset.sign > 0 ? 0 : 1] ?? "";
    set(button.firstChild, { textContent: name });
    set(button, { disabled: !name });
  }
  say("hint", hint(frame));
  set($("modes"), { hidden: !hasModeButtons(frame) || Boolean(drive.routine) });
  set($("next-axes"), { hidden: driver === "jog" || frame.people.settings.tilts.split(",").length === 3 });
  set($("forearm"), { hidden: driver !== "forearm" });
  set($("directions"), { hidden: driver === "band" });
  set($("calibrate"), { hidden: driver !== "band" });
  set($("calibrate"), { className: reason === "needs_direction" ? "primary" : "" });
  set($("reset"), { hidden: reason !== "robot_fault" });
}
