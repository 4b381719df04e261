// A person's own settings: where they sit, their clutch and tilts, and their gestures' jobs. Each is saved as it changes.

import { $, all, list, set } from "./dom.js";
import { link, send } from "./link.js";
import { spoken } from "./words.js";

const JOBS = ["wrist_gesture", "finger_gesture", "speed_gesture"];
const NONE = "(none)";
let settings = {};
// A field shows what was typed until the console has answered, and then what is in force.
const awaited = new Set();

function change(field, values) {
  awaited.add(field);
  send("set", { settings: values });
}
link.addEventListener("reply", () => awaited.clear());

for (const field of all("[data-setting]")) {
  field.oninput = () => awaited.add(field);
  field.onchange = () => {
    const numeric = typeof settings[field.dataset.setting] === "number";
    if (numeric && field.value === "") return awaited.delete(field);
    change(field, { [field.dataset.setting]: field.type === "checkbox" ? field.checked : numeric ? Number(field.value) : field.value });
  };
}
for (const box of all("[data-tilt]")) {
  box.onchange = () => change(box, { tilts: all("[data-tilt]:checked").map(({ dataset }) => dataset.tilt).join(",") });
}
// A gesture has one job, so the job that had it takes this one's gesture in exchange.
for (const job of JOBS) {
  $(job).onchange = () => {
    const label = $(job).value === NONE ? "" : $(job).value;
    const robbed = JOBS.filter((other) => label && other !== job && settings[other] === label);
    change($(job), { ...Object.fromEntries(robbed.map((other) => [other, settings[job]])), [job]: label });
  };
}

function show(field, properties) {
  if (!awaited.has(field)) set(field, properties);
}

export function showBody({ people, drive }) {
  settings = people.settings;
  for (const field of all("[data-setting]")) {
    const value = settings[field.dataset.setting];
    const listed = field.matches("select") && ![...field.options].some((option) => option.value === String(value));
    show(field, field.type === "checkbox" ? { checked: value } : { value: listed ? "" : String(value) });
  }
  for (const box of all("[data-tilt]")) show(box, { checked: settings.tilts.includes(box.dataset.tilt) });
  for (const job of JOBS) {
    if (list($(job), "option", [NONE, ...drive.gestures])) for (const option of $(job).options) option.textContent = spoken(option.value);
    show($(job), { value: drive.gestures.includes(settings[job]) ? settings[job] : NONE });
  }
  set($("jobs"), { hidden: !drive.gestures.length });
  set($("switch-settings"), { hidden: settings.clutch !== "switch" });
}
