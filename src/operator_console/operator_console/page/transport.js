// Moving through a recording: play and pause, the slider, and the timeline's events as places to go to.

import { $, all, say, set } from "./dom.js";
import { send } from "./link.js";

// Seconds that a key moves the slider by.
const KEYS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10 };
// Going to an event lands this far after it, so that what it tells of has happened.
const AFTER_S = 0.001;

const part = (tag, properties) => Object.assign(document.createElement(tag), properties);
function clock(seconds) {
  const hundredths = Math.round(100 * seconds);
  return `${Math.floor(hundredths / 6000)}:${((hundredths % 6000) / 100).toFixed(2).padStart(5, "0")}`;
}

let [events, length, now, playing] = [[], 0, 0, false];
let current, chosen;
let [dragging, dragged] = [false, null];

const shown = () => events.filter(({ button }) => !button.parentElement.hidden);

function goTo(event) {
  if (!event) return;
  chosen = event;
  send("pause");
  send("seek", { value: event.time_s + AFTER_S });
  say("arrived", event.text);
}

export function listEvents(given, seconds) {
  length = $("seek").max = seconds;
  events = given.map((event) => ({ ...event, button: part("button") }));
  for (const event of events) {
    event.button.append(part("time", { textContent: clock(event.time_s) }), part("span", { textContent: event.text }));
    event.button.dataset.kind = event.kind;
    event.button.onclick = () => goTo(event);
    part("li").append(event.button);
  }
  $("events").replaceChildren(...events.map(({ button }) => button.parentElement));
  $("ticks").replaceChildren(...events.filter(({ kind }) => kind === "stop" || kind === "limit").map(({ kind, time_s }) => {
    const tick = part("i");
    tick.dataset.kind = kind;
    tick.style.left = `${(100 * time_s) / length}%`;
    return tick;
  }));
  filter();
}

function filter() {
  for (const { kind, button } of events) button.parentElement.hidden = Boolean($("which").value) && kind !== $("which").value;
}

function mark(event) {
  if (event === current) return;
  current?.button.removeAttribute("aria-current");
  event?.button.setAttribute("aria-current", "true");
  current = event;
  // Only the list scrolls, and not from under the pointer.
  if (event && !$("events").matches(":hover")) $("events").scrollTop = event.button.offsetTop - $("events").clientHeight / 3;
}

export function showPlayhead(playhead) {
  ({ time: now, playing } = playhead);
  // Once a frame, since a slider may report more often than the server allows.
  if (dragged !== null) send("seek", { value: dragged });
  else if (!dragging) set($("seek"), { value: now.toFixed(2), "aria-valuetext": `${Math.floor(now)} of ${Math.floor(length)} seconds` });
  dragged = null;
  say("play", playing ? "Pause" : "Play");
  say("time", `${clock(now)} / ${clock(length)}`);
  if (document.activeElement !== $("rate")) set($("rate"), { value: String(playhead.speed) });
  // Several events may share a time.
  const last = shown().findLast(({ time_s }) => time_s <= now);
  mark(last && chosen?.time_s === last.time_s && !chosen.button.parentElement.hidden ? chosen : last);
}

$("play").onclick = () => send(playing ? "pause" : "play");
$("rate").onchange = () => send("speed", { value: Number($("rate").value) });
$("which").onchange = filter;
for (const button of all("[data-skip]")) button.onclick = () => send("skip", { value: Number(button.dataset.skip) });
$("next").onclick = () => goTo(shown()[shown().indexOf(current) + 1]);
$("previous").onclick = () => goTo(current && now - current.time_s > 0.5 ? current : shown()[shown().indexOf(current) - 1]);
$("seek").oninput = () => (dragged = Number($("seek").value));
$("seek").onpointerdown = () => (dragging = true);
for (const kind of ["pointerup", "pointercancel"]) addEventListener(kind, () => (dragging = false));
$("seek").onkeydown = (event) => {
  if (!(event.key in KEYS)) return;
  event.preventDefault();
  send("skip", { value: KEYS[event.key] });
};
