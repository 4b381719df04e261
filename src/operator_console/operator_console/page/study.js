// The Study tab, and the line above the robot that tells the participant what to do.

import { $, all, list, say, set } from "./dom.js";
import { toArm } from "./lessons.js";
import { send } from "./link.js";
import { play } from "./sound.js";
import { spoken } from "./words.js";

const SOURCES = { armband: "the band", jog: "the jog panel" };
let shown = null;

const judge = (name) => ({ target }) => target.dataset.outcome && send("study_judge", { name: name(), outcome: target.dataset.outcome });
$("trial-verdicts").onclick = judge(() => shown.running);
$("study-verdicts").onclick = judge(() => $("study-trial").value);
$("study-repeat").onclick = () => send("study_repeat", { name: $("study-trial").value });
$("study-participant").onchange = ({ target }) => send("study_choose", { name: shown.participants[target.selectedIndex].name });

function wayOf({ source, scheme, assist, ...speeds }) {
  const parts = [`By ${SOURCES[source]}`, source !== "jog" && `${scheme} scheme`, `assist ${assist ? "on" : "off"}`];
  return [...parts, ...Object.entries(speeds).map(([name, value]) => `${spoken(name)} ${value}`)].filter(Boolean).join(", ");
}

const whatOf = ({ condition, scene, repetition, repetitions }) => `${spoken(condition)} · ${spoken(scene)} · ${repetition} of ${repetitions}`;

function showNext({ next, running, setting_up, simulated, done, total, problem, untrained, folder }) {
  say("study-count", `${done} of ${total} trials are done. ${!next ? "" : running ? "Under way:" : setting_up ? "Setting up:" : "Next:"}`);
  say("study-who", next ? next.participant : "The study is complete");
  say("study-what", next ? whatOf(next) : "");
  const before = next && !simulated && !running && "First put the robot and the objects at their start.";
  say("study-way", next ? [`${wayOf(next.way)}.`, next.task, before].filter(Boolean).join(" ") : "For its results, give this folder to myoteleop evaluate.");
  set($("study-problem"), { textContent: untrained || problem, hidden: !(untrained || problem) });
  set($("study-train"), { hidden: !untrained });
  for (const button of [...$("study-begin").children, $("trial-next")]) set(button, { disabled: !next || Boolean(running) || setting_up });
  say("study-folder", `Kept in ${folder}`);
}

// A new trial becomes the chosen one, so that the buttons under the list judge the latest unless another is picked.
function showTrials({ running, trials, participants, participant }) {
  const every = running ? [{ name: running }, ...trials] : trials;
  if (list($("study-trial"), "option", every.map(({ name }) => name))) $("study-trial").selectedIndex = 0;
  const { outcome, why } = every[$("study-trial").selectedIndex] ?? {};
  set($("study-judging"), { hidden: !every.length });
  say("study-outcome", outcome ? `Its outcome is ${outcome}: ${why}.` : "It is under way. Any of these ends it.");
  for (const button of all("#study-verdicts [data-outcome]")) set(button, { "aria-pressed": button.dataset.outcome === outcome });
  const labels = participants.map(({ name, done, total }) => `${name} (${done} of ${total})`);
  const anew = list($("study-participant"), "option", labels);
  if (anew || participant !== shown?.participant) $("study-participant").selectedIndex = participants.findIndex(({ name }) => name === participant);
  set($("study-participant"), { disabled: Boolean(running) });
}

function showLine(frame) {
  const { running, next, trials, seconds, time_limit_s: limit } = frame.study;
  const [last] = trials;
  set($("trial"), { hidden: !(running || last) || !$("lesson").hidden });
  set($("trial-verdicts"), { hidden: !running });
  set($("trial-next"), { hidden: Boolean(running) || !next });
  say("trial-title", running ? `${next.participant} · ${whatOf(next)}` : last ? `The last trial: ${last.outcome}` : "");
  say("trial-clock", running ? `${seconds}${limit ? ` of ${limit}` : ""} s` : "");
  if (running) say("trial-text", frame.teleop?.armed ? next.task : `${toArm(frame)} ${next.task}`);
  else say("trial-text", next ? `Next: ${next.participant} · ${whatOf(next)}` : "The study is complete.");
}

export function showStudy(frame) {
  const { study, in_command } = frame;
  set(all("[data-tab=study]")[0], { hidden: !study });
  for (const element of all("#study, #trial button, #save-minute")) set(element, { inert: in_command === false });
  if (study) {
    showNext(study);
    showTrials(study);
    showLine(frame);
    if (shown && study.running !== shown.running) play(study.running ? "now" : "done");
  } else set($("trial"), { hidden: true });
  shown = study;
}
