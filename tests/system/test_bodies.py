"""A few cases of `bench bodies` and `bench menu`."""

import numpy as np
import pytest

from teleop_bench.bodies import attempt
from teleop_bench.menu import by_chance
from teleop_simulation.person.forearm import Forearm


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize(("name", "seed"), [("small ranges, tremor", 1), ("wrist extension", 0)])
def test_a_synthetic_operator_with_a_limitation_lifts_the_object_alone_after_a_fault(name, seed):
    outcome = attempt(name, True, seed)
    assert outcome.good and "Calibrate" in outcome.chosen and outcome.in_menu_m < 0.001
    assert not attempt(name, False, seed, limit_s=20).chosen


@pytest.mark.parametrize(
    ("holds", "armings"), [([0.6, 0.6, 2.2, 0.9, 2.2, 0.9, 2.2], 1), ([0.6, 0.6, 2.2, 0.9, 2.2], 0)]
)
def test_the_count_of_armings_by_chance_would_see_one(profile, holds, armings):
    forearm, parts = Forearm(1), []
    for held_s in [0, *holds]:
        for forearm.squeezing, seconds in ((True, held_s), (False, 0.8)):
            parts += [forearm.emg(4) for _ in range(round(50 * seconds))]
    counts = by_chance(profile, np.vstack(parts))
    assert (counts["engagements"], counts["openings"], counts["armings"]) == (len(holds), 1, armings)
