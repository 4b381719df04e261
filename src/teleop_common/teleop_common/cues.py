"""What training asks for besides rest, the squeeze and gestures. No label has a space, so none is one of these."""

RAISE = "point up"
# A squeeze, while steering.
TILTING = "squeeze and tilt"
# Steering with a relaxed hand.
ROLLING = "roll the forearm"
SWINGING = "swing the forearm"
# How long a squeeze is held. A real one has sagged by then.
HOLD_S = 4.0
