// The page of a recording: the console's picture, with controls for time in the place of those for the robot.

import { $, list, say, set } from "./dom.js";
import { showGlance } from "./glance.js";
import { link, send } from "./link.js";
import { showPlace, showSignals, showTask } from "./readings.js";
import { CALM, showStatus } from "./status.js";
import { listEvents, showPlayhead } from "./transport.js";
import { Traces } from "./traces.js";
import { View } from "./view.js";

const traces = new Traces($("traces"));
const view = new View();
let waiting = null;
let jumps = null;

// As the console's, but with no advice on what to do next.
function statusThen({ teleop, arm, reason, why, halted, limit, drive }) {
  if (reason === "runaway") return ["fault", "Runaway", "the robot was still moving after it was told to stop"];
  if (!teleop) return ["off", "No state", "nothing was recorded from the mapper at this moment"];
  if (!teleop.armed || halted) return CALM.includes(reason) ? ["off", "Disarmed", why] : ["fault", "Stopped", why];
  if (reason) return ["ready", "Armed", why];
  if (limit.kind) return ["ready", limit.headline, limit.why];
  if (arm?.going_home) return ["go", "Going home", ""];
  return ["go", "Driving", drive.phase === "moving" ? `step ${drive.step + 1} of ${drive.routine}` : ""];
}

function showAbout({ name, facts, flaws, events, length, has_hold }) {
  document.title = `Recording ${name} · myoteleop`;
  say("name", name);
  list($("facts"), "li", facts);
  list($("flaws"), "li", flaws);
  set(document.body, { "data-has-hold": has_hold });
  listEvents(events, length);
}

function draw() {
  const frame = waiting;
  const { drive, steering, menu } = frame;
  waiting = null;
  showStatus(...statusThen(frame));
  showPlayhead(frame.playhead);
  showSignals({ ...frame, advice: "" });
  if (!frame.band.emg_rate_hz) say("link", "not recorded");
  say("driver", (drive.source === "jog" ? "jog panel" : `band, ${steering.scheme}`) + (steering.assist ? ", with assist" : ""));
  showTask(frame);
  showPlace(frame);
  showGlance(frame);
  set($("task-line"), { hidden: !frame.world });
  set($("choosing"), { hidden: !menu.open, textContent: `The menu is at: ${menu.items[menu.selected] ?? menu.prompt}` });
  set($("tokenless"), { hidden: frame.in_command !== false });
  traces.draw(frame.gestures, null);
  view.draw({ ...frame, practice: {} });
  send("drawn");
}

link.addEventListener("frame", ({ detail }) => {
  if (detail.about) showAbout(detail.about);
  if (jumps !== (jumps = detail.playhead.jumps)) {
    traces.clear();
    view.forgetTrail();
  }
  traces.add(detail.emg);
  if (!waiting) requestAnimationFrame(draw);
  waiting = detail;
});
link.addEventListener("lost", () => {
  jumps = null;
  showStatus("off", "Not connected", "run myoteleop show again, and open its link");
});
