"""Every shipped scene can be done, through the recogniser, the mapper and the guard."""

import pytest

from teleop_bench.tasks import attempt


@pytest.mark.parametrize(
    ("scene", "way"),
    [("go_and_pickup", "classic"), ("pick_and_place", "direct"), ("shelf", "assisted"), ("box_and_blocks", "assisted")],
)
def test_the_simulated_operator_does_the_task_without_a_collision(scene, way):
    outcome = attempt(scene, way, 0)
    assert (outcome.success, outcome.collisions) == (True, 0) and 0 < outcome.changing_s < outcome.seconds
