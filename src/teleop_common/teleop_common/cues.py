"""What training asks for besides rest, the squeeze and gestures. No label has a space, so none is one of these."""

RAISE = "point up"
# A squeeze, while steering.
TILTING = "squeeze and tilt"
# Steering with a relaxed hand.
ROLLING = "roll the forearm"
SWINGING = "swing the forearm"
# How long a squeeze is held. A real one has sagged by then.
HOLD_S = 4.0
# The postures that are offered for a job in the direct scheme. Rolling the forearm is none, since that steers.
POSTURES = {
    "posture_flexion": "Bend the wrist towards the palm",
    "posture_extension": "Bend the wrist back, with the fingers straight",
    "posture_radial": "Bend the wrist sideways, towards the thumb",
    "posture_ulnar": "Bend the wrist sideways, towards the little finger",
}
FIST = "fist"
# What can be held as the clutch. Whichever it is, its takes are labelled as squeezes.
CLUTCHES = {FIST: "Make a firm fist", **{name.removeprefix("posture_"): how for name, how in POSTURES.items()}}
# The gestures that the console has a picture of, in a sentence each.
GESTURES = {
    "snap": "Snap your thumb and middle finger once, then relax",
    "flexion": "Flick the wrist towards the palm and back, then relax",
    "finger_gun": "Point the first finger with the thumb up, like a gun, then relax",
    "extension": "Flick the wrist backwards and return, then relax",
    "hand_open": "Spread all the fingers wide for a moment, then relax",
    "point": "Point the first finger for a moment, then relax",
    "thumbs_up": "Give a quick thumbs up, then relax",
    "double_tap": "Tap the thumb and middle finger together twice, then relax",
}
