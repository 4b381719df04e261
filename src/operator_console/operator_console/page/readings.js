// The figures beside the traces and the picture, for the console and for a recording.

import { $, say, set } from "./dom.js";
import { counted, spoken } from "./words.js";

export function showSignals({ teleop, gestures, band, advice, profile, people, synthetic }) {
  const levels = teleop && profile && people.settings.clutch === "muscles";
  const full = levels ? 2 * teleop.engage_level : 60;
  $("force").style.transform = `scaleX(${Math.min(1, (teleop?.force ?? 0) / full)})`;
  set($("force"), { "data-engaged": Boolean(teleop?.clutch_engaged) });
  for (const name of ["engage", "release"]) {
    set($(name), { hidden: !levels });
    if (levels) set($(name).style, { left: `${Math.round((100 * teleop[`${name}_level`]) / full)}%` });
  }
  say("clutch", !levels ? "" : teleop.clutch_engaged ? "clutch engaged" : "bright mark engages");
  const last = gestures.at(-1);
  say("gesture", !last ? "none yet" : last.label === "unknown" ? "not recognised" : `${spoken(last.label)}, ${Math.round(100 * last.confidence)}% sure`);
  say("link", band.emg_rate_hz ? `${band.link || "searching"}, ${Math.round(band.emg_rate_hz)} Hz` : "no signal");
  say("battery", band.battery_percent ? `${band.battery_percent}%` : "unknown");
  say("origin", synthetic ? "synthetic signals" : "");
  const warning = band.problem || people.problem || advice;
  set($("advice"), { textContent: warning, hidden: !warning });
}

export function showTask({ world }) {
  if (!world) return;
  const score = [world.success && "Done", counted(world.drops, "drop"), counted(world.collisions, "collision")];
  say("task", world.task);
  set($("score"), { textContent: score.filter(Boolean).join(" · "), "data-done": world.success });
}

export function showPlace({ figure, object }) {
  say("place", figure ? `gripper at ${figure.tool.map((value) => value.toFixed(2)).join(", ")} m` : "position unknown");
  const gap = object && figure && Math.hypot(...object.at.map((value, n) => value - figure.tool[n]));
  say("object", !object || !figure ? "" : object.held ? `object held, ${Math.max(0, object.lift).toFixed(2)} m up` : `object ${gap.toFixed(2)} m away`);
}
