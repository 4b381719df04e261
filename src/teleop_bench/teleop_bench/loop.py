"""The bridge and the simulated arm in one process, on a clock that is turned as fast as they can be computed."""

import time

import numpy as np

from kinova_arm.bridge import Bridge, Output
from kinova_arm.kinematics import to_driver
from kinova_arm.models import GRIPPER_CLOSED
from kinova_arm.settings import BridgeSettings
from teleop_common.signals import Array
from teleop_common.timing import Instant
from teleop_simulation.arm.driver import TRAJECTORY, TWIST, SimulatedArm

STEP_S = 0.02
NOISE_RAD = 3e-5


class Loop:
    """It starts armed. Joint states come at the driver's uneven 20 Hz, a step late and with noise."""

    def __init__(self, settings: BridgeSettings, bridge: Bridge, arm: SimulatedArm) -> None:
        self._settings, self.bridge, self.arm = settings, bridge, arm
        self._random, self.time_s = np.random.default_rng(0), 0.0
        self._news: list[float] = []
        self._armed = False
        # How long the bridge took over the last step.
        self.took_s = 0.0
        arm.switch([TWIST], [TRAJECTORY], True)
        for _ in range(15):
            self.step(np.zeros(6), 0.0)
        self._armed = True

    def step(self, twist: Array, gripper_rate: float) -> Output:
        self.time_s += STEP_S
        settings, bridge, arm, now = self._settings, self.bridge, self.arm, Instant(self.time_s, self.time_s)
        if self._news:
            names = [*settings.joint_names, settings.hand.joint or "none"]
            bridge.robot.on_joints(names, self._news, now.clock_s - STEP_S, True, now)
        bridge.on_watchdog(False, now)
        bridge.controllers.on_listing(arm.listing, now.steady_s)
        bridge.on_twist(twist, settings.base_frame, now.clock_s, now)
        bridge.on_gripper_rate(gripper_rate, now.clock_s, now)
        bridge.on_teleop_state(self._armed, True, now.clock_s, now)
        began_s = time.perf_counter()
        output = bridge.step(now)
        self.took_s = time.perf_counter() - began_s
        if output.switch:
            bridge.controllers.on_switched(not arm.switch(output.switch.activate, output.switch.deactivate, True))
        arm.command(to_driver(output.twist, bridge.robot.posture.tool))
        if output.gripper_goal is not None:
            arm.gripper_goal = GRIPPER_CLOSED * output.gripper_goal
        self._news = []
        for _ in range(2):
            seen = [*self._random.normal(arm.angles, NOISE_RAD).tolist(), arm.gripper] if not self._news else self._news
            self._news = seen if arm.step(STEP_S / 2) else self._news
        return output
