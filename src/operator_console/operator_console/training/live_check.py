"""What a new profile makes of takes that it has not learnt from."""

from dataclasses import replace

import numpy as np

from command_mapper.band.clutch import Clutch
from emg_acquisition.conditioning import Conditioning
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import events_in
from teleop_common.cues import HOLD_S
from teleop_common.signals import REST, SQUEEZE, UNKNOWN, Array, Take

QUIET_S = 1.0
# A person needs a moment to answer the cue, and may let go early. In between, the clutch must stay engaged.
HELD_FROM_S, HELD_UNTIL_S = 1.5, HOLD_S - 0.5
LOOK_S = 0.05


def _quiet(profile: Profile) -> Array:
    rest = next(take for take in reversed(profile.wearings[-1]) if take.label == REST)
    return np.resize(profile.conditioning.of_take(rest).samples, (round(QUIET_S * profile.rate_hz), profile.channels))


def gestures_in(take: Take, profile: Profile) -> list[str]:
    clean, quiet = profile.conditioning.of_take, _quiet(profile)
    fist = [clean(other).samples for other in profile.wearings[0] if other.label == SQUEEZE][:1]
    before = fist if profile.method.segmenter == "trigger" else []
    samples = np.vstack([quiet, *before, clean(take).samples, *[quiet] * 3])
    events = events_in(samples, replace(profile, conditioning=Conditioning()))
    return [event.label for event in events if event.label != UNKNOWN]


def clutch_holds(take: Take, profile: Profile) -> bool:
    clutch, samples = Clutch(profile), profile.conditioning.of_take(take).samples
    first, last, hop = (round(seconds * profile.rate_hz) for seconds in (HELD_FROM_S, HELD_UNTIL_S, LOOK_S))
    clutch.push(np.vstack([_quiet(profile), samples[:first]]))
    for start in range(first, last, hop):
        if not clutch.engaged:
            return False
        clutch.push(samples[start : start + hop])
    return clutch.engaged
