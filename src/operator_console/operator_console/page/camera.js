// The camera's picture, what was found, and looking round for obstacles.
// Pictures are fetched one at a time over HTTP, and never share the socket that STOP uses.

import { $, say, set } from "./dom.js";
import { counted } from "./words.js";

const PICTURE_MS = 200;
const GIVE_UP_MS = 2000;
const canvas = $("camera-picture");
let fetching = false;

async function fetchPicture() {
  fetching = true;
  let picture = null;
  try {
    const headers = { Authorization: `Bearer ${sessionStorage.getItem("token")}` };
    const response = await fetch("camera.jpg", { headers, signal: AbortSignal.timeout(GIVE_UP_MS) });
    if (response.status === 200) picture = await createImageBitmap(await response.blob());
  } catch {
    // An old picture would pass for a live one, so none is shown.
  }
  if (picture) {
    set(canvas, { width: picture.width, height: picture.height });
    canvas.getContext("2d").drawImage(picture, 0, 0);
    picture.close();
  }
  set(canvas, { hidden: !picture });
  setTimeout(() => (fetching = false), PICTURE_MS);
}

export function showCamera({ camera, solids, in_command }) {
  set($("camera"), { hidden: !camera });
  if (!camera) return;
  const { problem, looking_round } = camera;
  const [things, proposed] = ["thing", "proposed"].map((wanted) => solids.filter(({ role }) => role === wanted).length);
  say("found", problem ? "" : `${counted(things, "thing") || "nothing"} found`);
  const looking = `${proposed ? `${counted(proposed, "obstacle")} to add, shown in pink` : "Nothing new so far"}. Let the camera see the whole workspace. It does not detect people.`;
  set($("camera-note"), { textContent: problem ? `The camera is not used: ${problem}.` : looking, hidden: !problem && !looking_round, className: problem ? "warning" : "note" });
  set($("look-round"), { hidden: looking_round, disabled: Boolean(problem) });
  set($("accept"), { hidden: !looking_round, disabled: Boolean(problem) || !proposed });
  set($("discard"), { hidden: !looking_round });
  if (in_command && !fetching) fetchPicture();
}
