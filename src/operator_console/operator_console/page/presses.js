// A press works only the control on which it began. A browser sends a tap to whatever is under the finger as it
// lifts, and a held Enter to whatever has the focus by then, though the page may have changed meanwhile.

const CONTROLS = "button, a, input, select, label, summary";
// How long after a finger lifts its click may still come.
const CLICK_MS = 500;

const pressed = new Map();
let lifted = null;

addEventListener("pointerdown", ({ pointerId, target }) => {
  pressed.set(pointerId, target.closest(CONTROLS));
  lifted = null;
}, true);
addEventListener("pointerup", ({ pointerId }) => {
  lifted = { control: pressed.get(pointerId), at: performance.now() };
  pressed.delete(pointerId);
}, true);

// A tap's mousedown comes after the finger has lifted, and is what opens a list or focuses a field.
function refuseStray(event) {
  const control = event.target.closest?.(CONTROLS);
  const byPointer = event.detail > 0 && lifted && event.timeStamp - lifted.at < CLICK_MS;
  if (!byPointer || !control || control.id === "stop" || lifted.control?.contains(control)) return;
  event.preventDefault();
  event.stopImmediatePropagation();
}
for (const kind of ["mousedown", "click"]) addEventListener(kind, refuseStray, true);
addEventListener("keydown", (event) => event.key === "Enter" && event.repeat && event.preventDefault(), true);
