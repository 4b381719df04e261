// Guided training: how to wear the band, the cues, and the form that starts it.

import { recall, remember } from "./choices.js";
import { $, all, list, say, set } from "./dom.js";
import { Hand, hasPicture } from "./hand.js";
import { send } from "./link.js";
import { play } from "./sound.js";

const STAGES = { ready: "Get ready", recording: "Now", release: "Now", flagged: "That take looks wrong", confirm: "Next", working: "Working" };
const CONTACTS = { good: ["✓", "good"], dead: ["✕", "no signal"], noisy: ["≈", "noisy"] };
export const inTraining = ({ training }) => training.stage in STAGES;

const [cued, worn] = [new Hand($("hand")), new Hand($("worn"))];
let left = recall("left", false) === true;
const descriptions = new Map(Object.entries(recall("descriptions", {})));

for (const button of all("[data-side]")) button.onclick = () => remember("left", (left = button.dataset.side === "left"));

const ownGestures = () => {
  const labels = $("gestures").value.split(",").map((name) => name.trim().toLowerCase().replace(/\s+/g, "_"));
  return [...new Set(labels)].filter((label) => label && !hasPicture(label));
};

// A gesture that we have no picture of is cued in the person's own words.
$("gestures").oninput = () => {
  const fields = ownGestures().map((label) => {
    const input = Object.assign(document.createElement("input"), { value: descriptions.get(label) ?? "", maxLength: 120, placeholder: "How you make it" });
    input.oninput = () => remember("descriptions", Object.fromEntries(descriptions.set(label, input.value)));
    const field = Object.assign(document.createElement("label"), { textContent: label });
    field.append(input);
    return field;
  });
  $("descriptions").replaceChildren(...fields);
};

let trained = [];

function train(refit, add = "") {
  const [name, gestures, takes, positions, method] = ["name", "gestures", "takes", "positions", "method"].map((id) => $(id).value);
  const wanted = refit ? trained : ownGestures();
  send("train", {
    options: { name, gestures, method, refit, add, takes: Number(takes), positions: Number(positions) },
    descriptions: Object.fromEntries([...descriptions].filter(([label]) => wanted.includes(label))),
  });
}
$("start").onclick = () => train(false);
$("refit").onclick = () => train(true);
for (const button of all("[data-add]")) button.onclick = () => train(false, button.dataset.add);
$("load").onclick = () => send("load_profile", { name: $("profiles").value });

function showWearing({ contacts, time }) {
  worn.draw("rest", time, left);
  list($("contacts"), "li", contacts.map((contact, n) => `${CONTACTS[contact][0]} ${n + 1} ${CONTACTS[contact][1]}`));
  contacts.forEach((contact, n) => set($("contacts").children[n], { "data-contact": contact }));
  const poor = contacts.some((contact) => contact !== "good");
  say("contact", !contacts.length ? "Nothing is arriving from the band. Move it to wake it." : poor ? "Relax your hand. If a mark stays, press that electrode onto the skin." : "Every electrode has contact. Press Start training.");
}

let heard = "";

function showCue({ training }) {
  const { stage, name, elapsed = 0, length } = training;
  const remaining = length === undefined || stage === "release" ? "" : String(Math.ceil(length - elapsed));
  set($("cue"), { "data-stage": stage });
  say("stage", `${STAGES[stage]}${training.number ? ` · ${training.number} of ${training.total}` : ""}`);
  say("countdown", remaining);
  set($("share"), { value: length ? Math.min(1, elapsed / length) : 0 });
  set($("keep"), { hidden: stage !== "flagged" && stage !== "confirm", textContent: stage === "confirm" ? "Go on" : "Keep" });
  say("redo", stage === "flagged" ? "Redo" : "Redo last");
  // Between two takes the last cue stays, so that the page does not flicker.
  if (stage !== "working" || training.log.at(-1) === "training") say("cue-text", training.text ?? "Learning from your takes");
  if (stage !== "working") cued.draw(stage === "release" ? "rest" : name ?? "rest", elapsed, left);
  const now = `${training.number} ${stage} ${stage === "ready" ? remaining : ""}`;
  const tune = { ready: "tick", recording: "now", release: "released", flagged: "stopped" }[stage];
  if (heard !== (heard = now) && tune) play(tune);
}

export function showTraining(frame, onShow) {
  const { training, files, profile } = frame;
  const running = inTraining(frame);
  trained = frame.drive.gestures;
  set($("wear"), { hidden: running || !onShow });
  set($("cue"), { hidden: !running });
  set($("setup"), { hidden: running });
  set($("course"), { hidden: !running });
  if (running) showCue(frame);
  else if (onShow) showWearing(frame);
  for (const button of all("[data-side]")) set(button, { "aria-pressed": (button.dataset.side === "left") === left });
  list($("method"), "option", frame.methods);
  list($("log"), "li", training.log);
  list($("profiles"), "option", files.profile);
  set($("profiles").parentElement, { hidden: !files.profile.length });
  set($("more"), { hidden: !profile });
  set($("onward"), { hidden: training.stage !== "done" });
  set($("start"), { className: training.stage === "done" ? "" : "primary" });
  set($("to-practice"), { hidden: !frame.world });
}
