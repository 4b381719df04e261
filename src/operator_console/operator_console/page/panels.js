// Guided training and routines.

import { $, all, list, say, set } from "./dom.js";
import { letGo } from "./drive.js";
import { send } from "./link.js";

const STAGES = { ready: "Get ready", recording: "Now", flagged: "That take looks wrong", confirm: "Next", working: "Working" };

export function showTab(name) {
  letGo();
  for (const button of all("[data-tab]")) {
    set(button, { "aria-pressed": button.dataset.tab === name });
    $(button.dataset.tab).hidden = button.dataset.tab !== name;
  }
}
for (const button of all("[data-tab]")) button.onclick = () => showTab(button.dataset.tab);

function train(refit, add = "") {
  const [name, gestures, takes, positions, method] = ["name", "gestures", "takes", "positions", "method"].map((id) => $(id).value);
  send("train", { options: { name, gestures, method, refit, add, takes: Number(takes), positions: Number(positions) } });
}
$("start").onclick = () => train(false);
$("refit").onclick = () => train(true);
for (const button of all("[data-add]")) button.onclick = () => train(false, button.dataset.add);
$("meant").onclick = ({ target }) => target.matches("button") && send("correct", { name: target.textContent });
$("load").onclick = () => send("load_profile", { name: $("profiles").value });
$("teach").onclick = () => send("teach_routine");
$("run").onclick = () => send("run_routine", { name: $("saved").value });
$("end-step").onclick = () => send("end_step", { name: $("step-gesture").value });
$("save-routine").onclick = () => send("save_routine", { name: $("routine-name").value });

export const inTraining = ({ training }) => training.stage in STAGES;

let before = {};

export function showPanels(frame) {
  const { training, drive, files, profile, reason } = frame;
  const { stage } = training;
  // Go to where the next thing is to be done.
  const now = { untrained: reason === "no_profile", training: inTraining(frame), routine: drive.phase !== "" };
  if ((now.untrained && !before.untrained && !now.routine) || (now.training && !before.training)) showTab("train");
  else if (now.routine && !before.routine) showTab("drive");
  before = { ...now, untrained: now.untrained || before.untrained };

  set($("setup"), { hidden: now.training });
  set($("course"), { hidden: !now.training });
  set($("cue"), { "data-stage": stage });
  say("stage", `${STAGES[stage] ?? ""}${training.number ? ` · ${training.number} of ${training.total}` : ""}`);
  say("cue-text", training.text ?? "");
  set($("share"), { value: training.share ?? 0, hidden: training.share === undefined });
  set($("keep"), { hidden: stage !== "flagged" && stage !== "confirm", textContent: stage === "confirm" ? "Go on" : "Keep" });
  say("redo", stage === "flagged" ? "Redo" : "Redo last");
  list($("method"), "option", frame.methods);
  list($("log"), "li", training.log);
  list($("profiles"), "option", files.profile);
  set($("profiles").parentElement, { hidden: !files.profile.length });
  for (const button of [$("refit"), ...all("[data-add]")]) set(button, { disabled: !profile });
  set(all("[data-add]")[0], { className: stage === "done" ? "primary" : "" });
  list($("meant"), "button", drive.gestures);
  set($("corrections"), { hidden: !frame.gestures.length || now.training || frame.steering.scheme === "direct" || drive.source === "jog" });

  list($("saved"), "option", files.routine);
  set($("run"), { disabled: !files.routine.length });
  set($("teaching"), { hidden: drive.phase !== "teaching" });
  set($("progress"), { hidden: !now.routine });
  list($("step-gesture"), "option", drive.gestures);
  list($("steps"), "li", drive.steps);
  [...$("steps").children].forEach((item, n) => set(item, { "data-state": n < drive.step ? "done" : n > drive.step ? "later" : "next" }));
}
