// Showing the hands-free menu, and the key or button that stands in for a switch.

import { recall, remember } from "./choices.js";
import { $, list, say, set } from "./dom.js";
import { isHeld } from "./holds.js";
import { send } from "./link.js";
import { play } from "./sound.js";

const REPEAT_MS = 33;
let frame = null;

// Only if asked, since a real switch and this one together would stop the robot.
$("page-switch").checked = recall("page_switch", false) === true;
$("page-switch").onchange = () => remember("page_switch", $("page-switch").checked);
const isSwitch = () => $("page-switch").checked && frame?.people.settings.clutch === "switch" && frame.drive.source !== "jog";

setInterval(() => {
  if (isSwitch() && frame.in_command && !document.hidden) send("switch", { pressed: isHeld($("switch")), seen: frame.time });
}, REPEAT_MS);

let heard;

export function showHandsFree(newest) {
  frame = newest;
  const { open, items, selected, prompt } = frame.menu;
  set($("switch"), { hidden: !isSwitch() });
  set($("menu"), { hidden: !open });
  list($("menu-items"), "li", items);
  [...$("menu-items").children].forEach((item, n) => set(item, { "aria-current": n === selected }));
  say("menu-prompt", open ? prompt : "");
  set($("menu-hint"), { textContent: prompt, hidden: open || !prompt });
  const item = $("menu-items").children[selected];
  if (item) $("menu-items").scrollTop = item.offsetTop - ($("menu-items").clientHeight - item.offsetHeight) / 2;
  if (heard !== (heard = item?.textContent) && item) play("tick");
}
