// What must be plain from across the room: what the tilt will move, each tilt against the dead zone, and the hold.

import { $, all, say, set } from "./dom.js";
import { MOTIONS, TILTS, hasClutch, isDirect, modeOf, opposite } from "./words.js";

// A gauge's ends, against full tilt.
const REACH = 1.15;
const RANGES = { roll: ["roll_right_deg", "roll_left_deg"], pitch: ["pitch_down_deg", "pitch_up_deg"], yaw: ["yaw_left_deg", "yaw_right_deg"] };
const SLIPPING = 0.3;

function showAxis(row, ways, tilt, { hold, steering, people }) {
  set(row, { hidden: !ways || !(tilt in MOTIONS) });
  if (row.hidden) return;
  const angle = (hold?.tilt[TILTS.indexOf(tilt.replace("-", ""))] ?? 0) * (tilt.startsWith("-") ? -1 : 1);
  // The needle goes the way that the forearm does: left for left, and otherwise right for the first way.
  const flip = MOTIONS[tilt].endsWith("left") ? -1 : 1;
  const ends = [[ways[1], MOTIONS[opposite(tilt)], -angle], [ways[0], MOTIONS[tilt], angle]];
  (flip < 0 ? ends.reverse() : ends).forEach(([way, motion, beyond], n) => {
    const end = row.children[2 * n];
    set(end.firstChild, { textContent: way });
    set(end.lastChild, { textContent: motion });
    set(end, { "data-on": beyond > steering.dead_zone_deg });
  });
  const [zone, needle] = row.children[1].children;
  const full = Math.max(...RANGES[tilt.replace("-", "")].map((name) => people.settings[name] || steering.full_tilt_deg));
  const share = (degrees) => Math.max(-50, Math.min(50, (50 * degrees) / (REACH * full))).toFixed(1);
  set(zone.style, { width: `${Math.round(2 * share(steering.dead_zone_deg))}%` });
  needle.style.transform = `translateX(${share(flip * angle)}%)`;
  set(needle, { hidden: !hold });
}

export function showGlance(frame) {
  const { teleop, hold, steering, drive } = frame;
  const mode = modeOf(frame);
  const jobless = isDirect(frame) && !teleop?.clutch_engaged;
  say("mode", !teleop ? "" : jobless ? "No hold" : mode.name);
  say("speed", teleop?.speed_scale < 1 ? "half speed" : "");
  const steers = drive.source !== "jog" && hasClutch(frame);
  for (const id of ["axes", "hold"]) set($(id), { hidden: !steers });
  const shown = jobless ? modeOf({}) : mode;
  all("#axes > div").forEach((row, n) => showAxis(row, shown.ways[n], steering.tilts[shown.first + n] ?? "", frame));
  const state = !hold ? "open" : hold.margin < SLIPPING ? "slipping" : "firm";
  set($("hold"), { "data-state": state });
  say("hold-state", `Clutch ${state}`);
  $("margin").style.transform = `scaleX(${hold?.margin ?? 0})`;
}
