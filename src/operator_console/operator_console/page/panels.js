// Which tab is open, and the panels for corrections and routines.

import { showBody } from "./body.js";
import { $, all, list, say, set } from "./dom.js";
import { showHandsFree } from "./hands_free.js";
import { letGo } from "./holds.js";
import { send } from "./link.js";
import { showPeople } from "./people.js";
import { showPractice } from "./practice.js";
import { showStudy } from "./study.js";
import { inTraining, showTraining } from "./training.js";
import { driverOf, spoken } from "./words.js";

let open = "drive";

function showTab(name) {
  letGo("panel");
  open = name;
  const hadFocus = document.activeElement.closest(".tab");
  for (const button of all("[data-tab]")) {
    set(button, { "aria-pressed": button.dataset.tab === name });
    $(button.dataset.tab).hidden = button.dataset.tab !== name;
    if (hadFocus && button.dataset.tab === name) button.focus(); // Or the keyboard's place would be lost.
  }
}
for (const button of all("[data-tab], [data-to]")) button.onclick = () => showTab(button.dataset.tab ?? button.dataset.to);

$("leave").onclick = () => {
  send("practise", { name: "" });
  showTab("practice");
};
$("meant").onclick = ({ target }) => target.matches("button") && send("correct", { name: target.textContent });
$("teach").onclick = () => send("teach_routine");
$("run").onclick = () => send("run_routine", { name: $("saved").value });
$("end-step").onclick = () => send("end_step", { name: $("step-gesture").value });
$("save-routine").onclick = () => send("save_routine", { name: $("routine-name").value });
$("rename-routine").onclick = () => send("rename_routine", { name: $("saved").value, to: $("routine-new-name").value });
$("remove-routine").onclick = () => send("remove_routine", { name: $("saved").value });
$("restore-routine").onclick = () => send("restore_routine", { name: $("removed-routines").value });

let before = {};

// Go to where the next thing is to be done. But not as practice ends, when a finger is still at work on the panel.
function follow(frame) {
  const { reason, drive, practice, people, menu, study } = frame;
  const now = { untrained: reason === "no_profile", menu: menu.open, training: inTraining(frame), routine: drive.phase !== "", practising: practice.activity,
    studying: Boolean(study), trial: study?.running, toTrain: study?.untrained };
  const began = (what) => now[what] && now[what] !== before[what];
  if (began("training")) showTab("train");
  else if (began("trial") && driverOf(frame) !== "band") showTab("drive");
  else if (began("studying")) showTab("study");
  else if (began("toTrain")) showTab("train");
  else if (began("untrained") && !study && !now.routine && open !== "person") showTab(people.person ? "train" : "person");
  else if (began("routine") || began("practising") || (began("menu") && open !== "drive")) showTab("drive");
  before = { ...now, untrained: now.untrained || before.untrained };
}

export function showPanels(frame) {
  const { drive, people, steering, gestures, correctable, practice, world } = frame;
  follow(frame);
  const training = inTraining(frame) || open === "train";
  showTraining(frame, open === "train");
  showPractice(frame);
  showStudy(frame);
  showPeople(frame);
  showBody(frame);
  set($("driving"), { hidden: training });
  set($("picture"), { hidden: Boolean(practice.targets) });
  set($("task-line"), { hidden: !world || !$("lesson").hidden || !$("trial").hidden });
  if (world) set(all("[data-tab=practice]")[0], { hidden: false });
  showHandsFree(frame);

  list($("meant"), "button", correctable ? drive.gestures.filter((label) => label !== correctable.label) : []);
  say("which", !correctable ? "" : `The outlined burst was ${correctable.label === "unknown" ? "not recognised" : `taken for ${spoken(correctable.label)}`}. It was:`);
  set($("corrections"), { hidden: !gestures.length || training || steering.scheme === "direct" || drive.source === "jog" });
  list($("saved"), "option", people.routines);
  set($("run"), { disabled: !people.routines.length });
  set($("routine-changes"), { hidden: !people.routines.length });
  list($("removed-routines"), "option", people.removed_routines);
  set($("removed-routines").parentElement, { hidden: !people.removed_routines.length });
  set($("drive"), { "data-phase": drive.phase });
  set($("teaching"), { hidden: drive.phase !== "teaching" });
  set($("progress"), { hidden: drive.phase === "" });
  list($("step-gesture"), "option", people.settings.menu ? [...drive.gestures, "menu"] : drive.gestures);
  list($("steps"), "li", drive.steps.map((step, n) => `${step}${n < drive.step ? " (done)" : n > drive.step ? "" : " (next)"}`));
  [...$("steps").children].forEach((item, n) => set(item, { "data-state": n < drive.step ? "done" : n > drive.step ? "later" : "next" }));
}
