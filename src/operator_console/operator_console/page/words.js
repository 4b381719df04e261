// The page's one word for each thing. The machine is the robot, so that "arm" only ever means to make it ready.

// By the ROS name of the mode: its own name, its first axis among the mapper's tilts, and each axis's two ways.
export const MODES = {
  arm: { name: "Move", first: 0, ways: [["Forward", "Back"], ["Left", "Right"], ["Up", "Down"]] },
  wrist: { name: "Turn", first: 3, ways: [["Roll right", "Roll left"], ["Tip down", "Tip up"], ["Turn left", "Turn right"]] },
  finger: { name: "Grip", first: 6, ways: [["Close", "Open"]] },
};
export const TILTS = ["roll", "pitch", "yaw"];
// What the forearm does, for each tilt as the mapper's parameters name it.
export const MOTIONS = { roll: "roll right", "-roll": "roll left", pitch: "lower", "-pitch": "raise", yaw: "swing left", "-yaw": "swing right" };
// The same as an order: "roll your forearm right".
export const order = (tilt) => MOTIONS[tilt]?.replace(/^\w+/, "$& your forearm");
export const opposite = (tilt) => (tilt.startsWith("-") ? tilt.slice(1) : `-${tilt}`);
export const spoken = (label) => label.replace("posture_", "").replaceAll("_", " ");
export const counted = (count, what) => count && `${count} ${what}${count > 1 ? "s" : ""}`;
export const modeOf = ({ teleop }) => MODES[teleop?.mode] ?? MODES.arm;
export const driverOf = ({ drive, synthetic }) => (drive.source === "jog" ? "jog" : synthetic ? "forearm" : "band");
// The trained gesture that does each job in the classic scheme, where there is one.
export function gesturesOf({ steering, drive }) {
  const bound = { wrist: steering.wrist_gesture, finger: steering.finger_gesture, speed: steering.speed_gesture };
  return Object.fromEntries(Object.entries(bound).filter(([, label]) => drive.gestures.includes(label)));
}
export const isDirect = ({ steering, drive }) => steering.scheme === "direct" && drive.source !== "jog";
// The posture that this person holds in place of a fist; empty if they hold a fist.
export const clutchPosture = ({ people: { person } }) => (person && person.clutch_posture !== "fist" ? `posture_${person.clutch_posture}` : "");
// What this person holds to move, as in "hold a fist".
export const clutchOf = (frame) => (frame.people.settings.clutch === "switch" ? "your switch" : clutchPosture(frame) ? `wrist ${spoken(clutchPosture(frame))}` : "a fist");
export const hasClutch = ({ profile, people }) => Boolean(profile) || people.settings.clutch === "switch";
