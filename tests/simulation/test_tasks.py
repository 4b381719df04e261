"""Every shipped scene can be done, through the recogniser, the mapper and the guard."""

from dataclasses import replace

import numpy as np
import pytest

from arm_control.settings import ArmSettings
from helpers import slow
from teleop_bench.tasks import attempt
from teleop_common.poses import pose_from
from teleop_simulation.person.operator import STAND_OFF_M, Operator, View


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


def test_the_demos_operator_tips_the_hand_outwards_when_the_arm_can_lift_no_further():
    """The arm is a mere rule here: each radian that the hand is tipped outwards lets it lift 0.1 m further."""
    said, arm = [], ArmSettings().arm
    operator, down = Operator(said.append, arm, slows=False), pose_from([0.2, 0, 0.03, 1, 0, 0, 0])
    grasp = down @ np.linalg.inv(arm.gripper.tips)
    above = pose_from([0, 0, STAND_OFF_M, 0, 0, 0, 1]) @ grasp
    view, tipped = View(0.0, True, True, False, "arm", False, above, grasp, True, 0.0), 0.0
    while "closing in slowly" not in said:
        operator.act(view := replace(view, time_s=view.time_s + 0.05))
    view = replace(view, tool=grasp)
    while view.time_s < 60 and (intent := operator.act(view)):
        view = replace(view, time_s=view.time_s + 0.05, clutch_engaged=intent.squeeze)
        if intent.gesture:
            view = replace(view, mode="wrist" if view.mode == "arm" else "arm")
        elif view.mode == "wrist":
            tipped -= (turned := 0.05 * intent.tilt[1])
            view = replace(view, tool=pose_from([0, 0, 0, 0, np.sin(turned / 2), 0, np.cos(turned / 2)]) @ view.tool)
        else:
            view = replace(view, lift=min(view.lift - 0.01 * intent.tilt[1], 0.12 + 0.1 * tipped))
    assert view.lift >= 0.15 and 0.3 < tipped < 0.6 and said.count("tipping the hand, to lift further") == 1
