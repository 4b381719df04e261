// How a training or a fitting ended, and the next step.

import { $, list, say, set } from "./dom.js";
import { send } from "./link.js";

// For each next step that the console names: why, the button's words, and what the button does.
const NEXT = {
  everyday: ["Next, teach it your everyday activity. Until then, typing or drinking will now and then be taken for a gesture or engage the clutch.", "Teach everyday activity, 3 minutes", () => send("train", { options: { kind: "everyday" } })],
  body: ["Next, say where you sit, and have the tilts fitted to how far you can move.", "Fit my body, 1 minute", () => {}, "person"],
  switch: ["Your muscles are too weak here to hold the clutch reliably. A held switch or key can be the clutch instead.", "Use a switch as my clutch", () => send("set", { settings: { clutch: "switch" } }), "person"],
  train: ["Next, train a profile, so that the band knows your clutch.", "Set up the training", () => {}, "train"],
  drive: ["You are ready to drive.", "Drive", () => {}, "drive"],
  resume: ["Your takes are saved. If the band has stayed where it was, you can go on from them.", "Go on from the saved takes", () => send("resume")],
  again: ["You can start again when you are ready.", "Close", () => {}],
};
let step = NEXT.again;

$("next-step").onclick = () => {
  send("dismiss");
  step[2]();
  if (step[3]) document.querySelector(`[data-tab=${step[3]}]`).click();
};
$("close-result").onclick = () => send("dismiss");

export function showResult({ training: { stage, result }, people, world }, onShow) {
  set($("result"), { hidden: !result || !onShow, "data-stage": stage });
  if (!result) return;
  const next = stage === "cancelled" && people.person?.unfinished_takes ? "resume" : result.next;
  step = NEXT[next];
  say("result-heading", result.heading);
  list($("findings"), "li", result.findings);
  list($("warnings"), "li", result.warnings);
  say("next-why", step[0]);
  say("next-step", step[1]);
  set($("close-result"), { hidden: next === "again" });
  set($("to-practice"), { hidden: stage !== "done" || !world || next === "train" });
}
