"""The bridge and the simulated arm in one process, on a clock that is turned as fast as they can be computed."""

import time

import numpy as np

from arm_control.bridge import Bridge, Output
from arm_control.settings import BridgeSettings
from teleop_common.signals import Array
from teleop_common.timing import Instant
from teleop_simulation.arm.driver import TRAJECTORY, TWIST
from teleop_simulation.arm.robot import SimulatedArm

STEP_S = 0.02
NOISE_RAD = 3e-5


class Loop:
    """It starts armed. Joint states come at the driver's pace, a step late and with noise."""

    def __init__(self, settings: BridgeSettings, bridge: Bridge, arm: SimulatedArm) -> None:
        self._settings, self.bridge, self.arm = settings, bridge, arm
        self._random, self.time_s = np.random.default_rng(0), 0.0
        self._news: dict[str, float] = {}
        self._armed = False
        # How long the bridge took over the last step.
        self.took_s = 0.0
        if settings.output == "kortex":
            arm.switch([TWIST], [TRAJECTORY], True)
        for _ in range(15):
            self.step(np.zeros(6), 0.0)
        self._armed = True

    def step(self, twist: Array, gripper_rate: float) -> Output:
        self.time_s += STEP_S
        settings, bridge, arm, now = self._settings, self.bridge, self.arm, Instant(self.time_s, self.time_s)
        listing, began_s = arm.listing, time.perf_counter()
        if self._news:
            bridge.robot.on_joints(self._news, now.clock_s - STEP_S, True, now)
        bridge.on_watchdog(False, now)
        bridge.controllers.on_listing(listing, now.steady_s)
        bridge.on_twist(twist, settings.base_frame, now.clock_s, now)
        bridge.on_gripper_rate(gripper_rate, now.clock_s, now)
        bridge.on_teleop_state(self._armed, True, now.clock_s, now)
        output = bridge.step(now)
        self.took_s = time.perf_counter() - began_s
        if output.switch:
            bridge.controllers.on_switched(not arm.switch(output.switch.activate, output.switch.deactivate, True))
        arm.clock_s = now.clock_s
        if refusal := arm.command(output.command):
            raise AssertionError(f"the bridge's trajectory was refused: {refusal}")
        if output.gripper_goal is not None and settings.arm.gripper:
            arm.gripper_goal = settings.arm.gripper.position_at(output.gripper_goal)
        self._news = {}
        for _ in range(2):
            seen = self._news or self._seen()
            self._news = seen if arm.step(STEP_S / 2) else self._news
        return output

    def _seen(self) -> dict[str, float]:
        noisy = self._random.normal(self.arm.angles, NOISE_RAD).tolist()
        return self.arm.joint_positions | dict(zip(self._settings.joint_names, noisy, strict=True))
