"""What is wrong with a take, said at once so that it can be made again."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gesture_recognizer.bursts import MIN_REST_S, find_burst, measure_rest
from gesture_recognizer.envelope import envelope
from gesture_recognizer.feedback import ODD_RATIO
from teleop_common.signals import REST, SQUEEZE, Take

# Against the level of rest:
STIRRED = 3.0
FAINT = 1.8
MIN_SQUEEZE_S = 0.8


def flaw_of(take: Take, earlier: Sequence[Take]) -> str:
    """Empty for a good take. `earlier` are those kept so far, of which rest comes first."""
    if dead := np.flatnonzero(take.samples.std(axis=0) == 0).tolist():
        return f"electrode {dead[0] + 1} is flat; seat the band on the skin"
    if take.label == REST:
        levels = envelope(take.samples - take.samples.mean(axis=0), take.rate_hz)
        return "the hand was not relaxed throughout" if levels.max() > STIRRED * np.quantile(levels, 0.25) else ""
    if not any(other.label == REST and len(other.samples) >= MIN_REST_S * other.rate_hz for other in earlier):
        return ""
    rest = measure_rest(earlier)
    burst = find_burst(take, rest)
    if burst is None or burst.peak < FAINT * rest.level:
        return "nothing rose above rest"
    if take.label == SQUEEZE:
        return (
            "the squeeze was too short; hold it for over a second" if burst.segment.duration_s < MIN_SQUEEZE_S else ""
        )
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
