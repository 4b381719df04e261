// Guided training: how to wear the band, the cues, and the form that starts it.

import { recall, remember } from "./choices.js";
import { $, all, list, say, set } from "./dom.js";
import { Hand, hasPicture } from "./hand.js";
import { send } from "./link.js";
import { stepsOf } from "./people.js";
import { showResult } from "./result.js";
import { play } from "./sound.js";
import { counted } from "./words.js";

const STAGES = { ready: "Get ready", recording: "Now", release: "Now", flagged: "That take looks wrong", confirm: "Next", paused: "Paused", working: "Working" };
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

// A gesture cannot also be the clutch.
$("clutch-posture").onchange = () => {
  $("gestures").value = $("gestures").value.split(",").filter((name) => name.trim() !== $("clutch-posture").value).join(",").trim();
};

let trained = [];

for (const button of all("[data-kind]")) {
  button.onclick = () => {
    const { kind } = button.dataset;
    const [gestures, takes, positions, method, clutch_posture] = ["gestures", "takes", "positions", "method", "clutch-posture"].map((id) => $(id).value);
    const wanted = kind === "new" ? ownGestures() : trained;
    send("train", {
      options: kind === "new" ? { kind, gestures, method, clutch_posture, takes: Number(takes), positions: Number(positions) } : { kind },
      descriptions: Object.fromEntries([...descriptions].filter(([label]) => wanted.includes(label))),
    });
  };
}

function showWearing({ contacts, time, people }) {
  worn.draw("rest", time, left);
  list($("contacts"), "li", contacts.map((contact, n) => `${CONTACTS[contact][0]} ${n + 1} ${CONTACTS[contact][1]}`));
  contacts.forEach((contact, n) => set($("contacts").children[n], { "data-contact": contact }));
  const poor = contacts.some((contact) => contact !== "good");
  const next = !people.person ? "Now say who is driving." : people.person.trained ? "If you have just put the band on again, press Refit." : "Press Start training.";
  say("contact", !contacts.length ? "Nothing is arriving from the band. Move it to wake it." : poor ? "Relax your hand. If a mark stays, press that electrode onto the skin." : `Every electrode has contact. ${next}`);
}

let heard = "";

function showCue({ training }) {
  const { stage, name, elapsed = 0, length } = training;
  const remaining = length === undefined || stage === "release" ? "" : String(Math.ceil(length - elapsed));
  set($("cue"), { "data-stage": stage });
  say("stage", `${STAGES[stage]}${training.number ? ` · ${training.number} of ${training.total}` : ""}`);
  say("countdown", remaining);
  set($("share"), { value: length ? Math.min(1, elapsed / length) : 0 });
  set($("keep"), { hidden: !["flagged", "confirm", "paused"].includes(stage), textContent: stage === "flagged" ? "Keep" : "Go on" });
  say("redo", stage === "flagged" ? "Redo" : "Redo last");
  // Between two takes the last cue stays, so that the page does not flicker.
  if (training.text || training.log.at(-1) === "training") say("cue-text", training.text ?? "Learning from your takes");
  if (stage !== "working") cued.draw(stage === "release" ? "rest" : name ?? "rest", elapsed, left);
  const now = `${training.number} ${stage} ${stage === "ready" ? remaining : ""}`;
  const tune = { ready: "tick", recording: "now", release: "released", flagged: "stopped", paused: "stopped" }[stage];
  if (heard !== (heard = now) && tune) play(tune);
}

let whose = null;

function showForm({ people, methods }) {
  const { person, settings } = people;
  list($("method"), "option", methods);
  list($("trained"), "li", stepsOf(people));
  set($("clutch-posture").parentElement, { hidden: settings.clutch === "switch" });
  if (whose !== (whose = `${person.name} ${person.clutch_posture}`)) $("clutch-posture").value = person.clutch_posture;
  set($("more"), { hidden: !person.trained });
  set($("start"), { className: person.trained ? "" : "primary" });
  set($("everyday"), { className: person.everyday?.needed ? "primary" : "" });
  set($("resume"), { hidden: !person.unfinished_takes });
  set($("resume").lastChild, { textContent: `${counted(person.unfinished_takes, "take")}; only if the band has stayed on` });
}

export function showTraining(frame, onShow) {
  const { training, people } = frame;
  const running = inTraining(frame);
  trained = frame.drive.gestures;
  showResult(frame, onShow);
  set($("wear"), { hidden: running || !onShow || Boolean(training.result) });
  set($("cue"), { hidden: !running });
  set($("nobody"), { hidden: Boolean(people.person) });
  set($("setup"), { hidden: running || !people.person });
  set($("course"), { hidden: !running });
  if (running) showCue(frame);
  else if (!$("wear").hidden) showWearing(frame);
  if (people.person) showForm(frame);
  for (const button of all("[data-side]")) set(button, { "aria-pressed": (button.dataset.side === "left") === left });
  list($("log"), "li", running ? training.log : []);
}
