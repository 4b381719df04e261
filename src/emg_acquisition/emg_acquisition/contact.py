"""Whether each electrode is on the skin, judged from a relaxed forearm."""

import numpy as np

from teleop_common.signals import Array

GOOD, DEAD, NOISY = "good", "dead", "noisy"
# RMS in the Myo's unit. A relaxed forearm gives 1 to 8.
DEAD_RMS, NOISY_RMS = 0.3, 15.0
# Other sensors' units are unknown, so their channels are judged against the median one.
DEAD_SHARE, NOISY_SHARE = 0.1, 5.0


def contacts(levels: Array, is_myo: bool) -> list[str]:
    """From each channel's RMS, after conditioning."""
    dead, noisy = (DEAD_RMS, NOISY_RMS) if is_myo else np.median(levels) * np.array([DEAD_SHARE, NOISY_SHARE])
    return [DEAD if level <= dead else NOISY if level > noisy else GOOD for level in levels]
