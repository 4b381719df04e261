"""What is wrong with a take, said at once so that it can be made again."""

from collections.abc import Sequence

import numpy as np

from emg_acquisition.conditioning import find_conditioning
from gesture_recognizer.lesson import MIN_REST_S, Rest
from gesture_recognizer.postures.fitting import find_hold, is_held
from gesture_recognizer.signal.envelope import envelope
from gesture_recognizer.takes.bursts import find_burst, measure_rest
from gesture_recognizer.training.feedback import FAINT, ODD_RATIO, WEAK_SQUEEZE
from teleop_common.signals import EVERYDAY, REST, SQUEEZE, Take

# Against the level of rest:
STIRRED = 3.0
MIN_SQUEEZE_S = 2.5


def flaw_of(take: Take, earlier: Sequence[Take]) -> str:
    """Empty for a good take. `earlier` are those kept so far, of which rest comes first."""
    if dead := np.flatnonzero(take.samples.std(axis=0) == 0).tolist():
        return f"electrode {dead[0] + 1} is flat; seat the band on the skin"
    if any((other.rate_hz, other.samples.shape[1]) != (take.rate_hz, take.samples.shape[1]) for other in earlier):
        return "it is of another sensor than the earlier takes"
    *earlier, take = map(find_conditioning([*earlier, take]).of_take, [*earlier, take])
    if take.label == REST:
        levels = envelope(take.samples - take.samples.mean(axis=0), take.rate_hz)
        return "the hand was not relaxed throughout" if levels.max() > STIRRED * np.quantile(levels, 0.25) else ""
    rested = any(other.label == REST and len(other.samples) >= MIN_REST_S * other.rate_hz for other in earlier)
    if take.label == EVERYDAY or not rested:
        return ""
    rest = measure_rest(earlier)
    if is_held(take):
        return _flaw_of_hold(take, rest)
    burst = find_burst(take, rest)
    if burst is None or burst.peak < FAINT * rest.level:
        return "nothing rose above rest"
    if envelope(take.samples - rest.baseline, take.rate_hz)[-1] > rest.level + 0.5 * (burst.peak - rest.level):
        return "the gesture was still going on at the end; start sooner"
    peers = [found for other in earlier if other.label == take.label and (found := find_burst(other, rest))]
    if len(peers) < 2:
        return ""
    for ratio, word in (
        (burst.segment.duration_s / np.median([peer.segment.duration_s for peer in peers]), "long"),
        (burst.peak / np.median([peer.peak for peer in peers]), "strong"),
    ):
        if not 1 / ODD_RATIO < ratio < ODD_RATIO:
            return f"it was {ratio:.1f} times as {word} as the others"
    return ""


def _flaw_of_hold(take: Take, rest: Rest) -> str:
    hold = find_hold(take, rest)
    if take.label != SQUEEZE:  # Training will leave a weak one out, so there is no need to insist.
        return "" if hold else "nothing rose above rest"
    if hold is None or hold.level < WEAK_SQUEEZE * rest.level:
        return "the squeeze was barely above rest; make it firmly, for the whole hold"
    if hold.end - hold.start < MIN_SQUEEZE_S * take.rate_hz:
        return "the squeeze was too short, or faded; keep it up until told to let go"
    return ""
