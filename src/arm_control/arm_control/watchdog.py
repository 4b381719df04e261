"""What the watchdog decides: when to send zeros in the bridge's place, and when those are not enough."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from arm_control.brake import Brake
from arm_control.controllers import Switch
from arm_control.joint_states import JointStates
from arm_control.settings import WatchdogSettings
from teleop_common.stops import MOTION_FAULTS, Stop
from teleop_common.timing import Freshness, Instant, hold_after_s

# The interval between zero twists while the watchdog is sending them.
REPEAT_S = 0.025
# The watchdog wakes this long after the bridge's silence would be long enough to hold the arm still.
OVERRUN_S = 0.005
# The bridge runs on this computer, so a state that is this old must come from a bag.
REPLAYED_S = 1.0
_BRAKING = {stop.word for stop in (*MOTION_FAULTS, Stop.RUNAWAY)}


@dataclass(frozen=True)
class Duty:
    """What the watchdog's node must do now, and how soon it must call `step` again."""

    # A command in the driver's own format; None to send nothing.
    command: Any
    # Published to the bridge, where True disarms. It stays False while zeros only cover a short pause of the bridge.
    holding: bool
    switch: Switch | None
    again_in_s: float


class Watchdog:
    def __init__(self, settings: WatchdogSettings) -> None:
        self.joints, self.driver = JointStates(settings, settings.timeout_s), settings.make_driver()
        self.controllers = self.driver.controllers
        self.brake = Brake(self.joints, self.controllers)
        self._patience_s = hold_after_s(settings.timeout_s) + OVERRUN_S
        self._bridge, self._death = Freshness(settings.timeout_s), Freshness(settings.timeout_s)
        self._zeros_since_s = math.inf
        self.closing = self._bridge_was_braking = self._bridge_in_control = False

    def on_bridge(self, stamp_s: float, stop_reason: str, in_control: bool, now: Instant) -> None:
        """Notes that the bridge is alive.

        A state with an old stamp, as from a bag, is ignored; one with none counts.
        """
        if stamp_s and abs(now.clock_s - stamp_s) > REPLAYED_S:
            return
        self._bridge.touch(now)
        self._bridge_was_braking, self._bridge_in_control = stop_reason in _BRAKING, in_control
        if in_control and not self.brake.cause:
            self.controllers.on_taken_by_bridge()

    def on_death_of_bridge(self, now: Instant) -> None:
        self._death.touch(now)

    def bridge_lost(self, now: Instant) -> bool:
        return not self._death.stale(now) or self._bridge.problem(now, Stop.BRIDGE_SILENT) is not None

    def step(self, now: Instant) -> Duty:
        """Decides what to do. The watchdog sees no commands, so it brakes any arm that a lost bridge left moving."""
        lost = self.bridge_lost(now)
        holding = lost or self.closing or self.brake.cause is not None
        send_zero = holding or self._bridge.paused(now)
        self._zeros_since_s = min(self._zeros_since_s, now.steady_s) if send_zero else math.inf
        if lost and self._bridge_was_braking:
            self._bridge_was_braking = False
            self.brake.take_over(Stop.BRIDGE_SILENT, now)
        elif lost and not self.joints.standing(now):
            self.brake.apply(Stop.BRIDGE_SILENT, self._zeros_since_s, now)
        # If other programs may also move the arm, it counts as ours only while a live bridge says that it has control.
        ours = (
            self.controllers.in_control(False) if self.controllers.exclusive else self._bridge_in_control and not lost
        )
        switch = self.brake.step(ours, now)
        command = self._settling(lost, now)
        if command is None and send_zero:
            command = self.driver.stand(now)
        again_in_s = REPEAT_S if send_zero else self._patience_s - self._bridge.age_s(now)
        return Duty(command, holding, switch, again_in_s)

    def _settling(self, lost: bool, now: Instant) -> Any:
        """Returns a command to stay where the arm stands, once each time that a bridge in control is lost."""
        if not (lost and self._bridge_in_control and self.joints.standing(now)) or self.controllers.switching:
            return None
        self._bridge_in_control = False
        return self.driver.settle(np.array(self.joints.angles), False, now)
