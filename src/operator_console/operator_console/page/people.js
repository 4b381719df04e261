// The Person tab: who is driving, how far their setting up has got, and their history.

import { $, list, say, set } from "./dom.js";
import { send } from "./link.js";

$("names").onclick = ({ target }) => target.matches("button") && send("choose", { name: target.textContent });
$("new-person").onsubmit = (event) => {
  event.preventDefault();
  send("add_person", { name: $("new-name").value, with_profile: $("with-profile").checked && !$("with-profile").closest("[hidden]") });
  $("new-person").reset();
};
$("rename-person").onclick = () => send("rename_person", { name: $("other-name").value });
$("restore-person").onclick = () => send("restore_person", { name: $("removed").value });
$("history").onclick = ({ target }) => target.matches("button") && send("go_back", { number: Number(target.value) });

const mark = (done, text) => `${done ? "✓" : "○"} ${text}`;

// Each step of setting up, and whether it has been done. The Train tab shows this too.
export function stepsOf({ person, settings }) {
  if (!person) return [];
  const steps = [mark(person.fitted, person.fitted ? "The tilts are fitted" : "The tilts are not fitted yet")];
  if (person.trained || settings.clutch === "muscles") steps.unshift(mark(person.trained, person.trained ? "A profile is trained" : "No profile is trained yet"));
  if (person.everyday?.needed) steps.push(mark(false, "Everyday activity is not taught yet, so expect false commands"));
  else if (person.everyday?.seconds >= 60) steps.push(mark(true, `${Math.round(person.everyday.seconds / 60)} minutes of everyday activity are taught`));
  return steps;
}

function showHistory(entries) {
  const dated = ({ number, date, what }) => `${number}. ${date.slice(0, 16).replace("T", " ")}: ${what} `;
  if (!list($("history"), "li", entries.map(dated))) return;
  entries.slice(1).forEach(({ number }, n) => {
    const button = Object.assign(document.createElement("button"), { textContent: "Go back", value: number, ariaLabel: `Go back to entry ${number}` });
    $("history").children[n + 1].append(button);
  });
}

export function showPeople({ people, profile }) {
  const { names, removed, person, problem = "" } = people;
  list($("names"), "button", names);
  for (const button of $("names").children) set(button, { "aria-pressed": button.textContent === person?.name });
  set($("with-profile").parentElement, { hidden: Boolean(person) || !profile });
  say("loaded", profile);
  set($("people-problem"), { textContent: problem, hidden: !problem });
  set($("own"), { hidden: !person });
  list($("removed"), "option", removed);
  set($("removed").parentElement, { hidden: !removed.length });
  say("profile", person?.name ?? (profile ? `nobody; the profile is ${profile}` : "nobody yet"));
  if (!person) return;
  list($("set-up"), "li", stepsOf(people));
  set($("to-train"), { hidden: person.trained || people.settings.clutch === "switch" });
  showHistory(person.history);
  set($("undo"), { disabled: !person.can_undo });
}
