"""Every shipped scene can be done, through the recogniser, the mapper and the guard."""

import pytest

from helpers import slow
from teleop_bench.tasks import attempt


@pytest.mark.parametrize(
    ("scene", "way"),
    [
        ("go_and_pickup", "classic"),
        slow("pick_and_place", "direct"),
        slow("shelf", "assisted"),
        slow("box_and_blocks", "assisted"),
    ],
)
def test_the_simulated_operator_does_the_task_without_a_collision(scene, way):
    outcome = attempt(scene, way, 0)
    assert (outcome.success, outcome.collisions) == (True, 0) and 0 < outcome.changing_s < outcome.seconds
