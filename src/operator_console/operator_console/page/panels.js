// Which tab is open, and the panels for corrections and routines.

import { $, all, list, set } from "./dom.js";
import { letGo } from "./holds.js";
import { send } from "./link.js";
import { showPractice } from "./practice.js";
import { inTraining, showTraining } from "./training.js";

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

let before = {};

// Go to where the next thing is to be done. But not as practice ends, when a finger is still at work on the panel.
function follow(frame) {
  const { reason, drive, practice } = frame;
  const now = { untrained: reason === "no_profile", training: inTraining(frame), routine: drive.phase !== "", practising: practice.activity };
  const began = (what) => now[what] && now[what] !== before[what];
  if ((began("untrained") && !now.routine) || began("training")) showTab("train");
  else if (began("routine") || began("practising")) showTab("drive");
  before = { ...now, untrained: now.untrained || before.untrained };
}

export function showPanels(frame) {
  const { drive, files, steering, gestures, practice, world } = frame;
  follow(frame);
  const training = inTraining(frame) || open === "train";
  showTraining(frame, open === "train");
  showPractice(frame);
  set($("driving"), { hidden: training });
  set($("picture"), { hidden: Boolean(practice.targets) });
  set($("task-line"), { hidden: !world || !$("lesson").hidden });
  if (world) set(all("[data-tab=practice]")[0], { hidden: false });

  list($("meant"), "button", drive.gestures);
  set($("corrections"), { hidden: !gestures.length || training || steering.scheme === "direct" || drive.source === "jog" });
  list($("saved"), "option", files.routine);
  set($("run"), { disabled: !files.routine.length });
  set($("drive"), { "data-phase": drive.phase });
  set($("teaching"), { hidden: drive.phase !== "teaching" });
  set($("progress"), { hidden: drive.phase === "" });
  list($("step-gesture"), "option", drive.gestures);
  list($("steps"), "li", drive.steps.map((step, n) => `${step}${n < drive.step ? " (done)" : n > drive.step ? "" : " (next)"}`));
  [...$("steps").children].forEach((item, n) => set(item, { "data-state": n < drive.step ? "done" : n > drive.step ? "later" : "next" }));
}
