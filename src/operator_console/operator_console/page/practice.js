// Practice on the simulated robot: the scenes, the target test, and a person's progress.

import { $, Surface, colours, say, set } from "./dom.js";
import { lessonText, toArm, toMode } from "./lessons.js";
import { send } from "./link.js";
import { play } from "./sound.js";
import { counted, spoken } from "./words.js";

const TITLES = { course: "First lessons", targets: "Target test", go_and_pickup: "Lift the can", pick_and_place: "Pick and place", box_and_blocks: "Box and blocks", shelf: "The shelf" };
const titleOf = (name) => TITLES[name] ?? spoken(name);
const rings = new Surface($("rings"));

function outcome({ finished, result }) {
  if (finished === "course") return "That is all of it. Now try a scene.";
  if (finished === "targets") return `${result.bits_per_second.toFixed(2)} bits a second, with ${result.missed} missed.`;
  return [`Done in ${result.seconds} s`, counted(result.drops, "drop"), counted(result.collisions, "collision")].filter(Boolean).join(", ") + ".";
}

function instruction(frame) {
  const { practice, world, teleop } = frame;
  if (practice.finished || practice.problem) return [practice.finished && outcome(practice), practice.problem].filter(Boolean).join(" ");
  if (practice.activity === "course") return lessonText(frame);
  const task = practice.targets ? toMode(frame, "arm") || "Move the cross into the filled ring and let go, as quickly as you can." : world?.task ?? "";
  return teleop?.armed ? task : `${toArm(frame)} ${task}`;
}

// As seen from behind the robot's base.
function drawRings({ targets, next, width, at }) {
  const { pen } = rings;
  const scale = Math.min(rings.width, rings.height) / 0.32;
  const seen = ([left, up]) => [rings.width / 2 - scale * left, rings.height / 2 - scale * up];
  rings.clear();
  targets.forEach((target, n) => {
    Object.assign(pen, { lineWidth: 2, strokeStyle: colours.dim, fillStyle: "#1f8a58" });
    pen.beginPath();
    pen.arc(...seen(target), (scale * width) / 2, 0, 2 * Math.PI);
    if (n === next) pen.fill();
    pen.stroke();
  });
  const [x, y] = seen(at).map((value, n) => Math.max(4, Math.min(value, (n ? rings.height : rings.width) - 4)));
  pen.fillStyle = colours.text;
  pen.fillRect(x - 14, y - 2, 28, 4);
  pen.fillRect(x - 2, y - 14, 4, 28);
}

function progressOf(name, figures = []) {
  if (!figures.length) return name === "course" ? "start here" : "not tried yet";
  if (name === "course") return "done";
  const [best, unit] = name === "targets" ? [Math.max(...figures), "bit/s"] : [Math.min(...figures), "s"];
  return `best ${best} ${unit}${figures.length > 1 ? `; latest ${figures.slice(-4).join(", ")}` : ""}`;
}

function showActivities({ scenes, progress, activity }) {
  const names = ["course", ...Object.keys(TITLES).filter((name) => scenes.includes(name)), ...scenes.filter((name) => !(name in TITLES)), "targets"];
  for (const name of $("activities").children.length ? [] : names) {
    const button = Object.assign(document.createElement("button"), { textContent: titleOf(name), onclick: () => send("practise", { name }) });
    button.dataset.activity = name;
    button.append(document.createElement("small"));
    $("activities").append(button);
  }
  for (const button of $("activities").children) {
    const name = button.dataset.activity;
    set(button.lastChild, { textContent: progressOf(name, progress[name]) });
    set(button, { "aria-pressed": name === activity });
  }
}

let heard;

export function showPractice(frame) {
  const { practice } = frame;
  const name = practice.activity ?? practice.finished;
  showActivities(practice);
  set($("lesson"), { hidden: !name && !practice.problem });
  set($("rings"), { hidden: !practice.targets });
  if (practice.targets) drawRings(practice);
  say("lesson-title", name ? `${titleOf(name)}${practice.number ? ` · ${practice.number} of ${practice.total}` : ""}` : "");
  say("clock", practice.seconds === undefined ? "" : `${practice.seconds} s`);
  say("lesson-text", name || practice.problem ? instruction(frame) : "");
  say("leave", practice.activity ? "Leave" : "More practice");
  set($("unread"), { textContent: practice.unread, hidden: !practice.unread });
  const now = practice.finished ?? practice.number;
  if (heard !== (heard = now) && (practice.finished || practice.number > 1)) play(practice.finished ? "done" : "now");
}
