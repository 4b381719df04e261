"""Switching Kinova's driver between its twist controller and its trajectory controller."""

import math
from collections.abc import Mapping

from arm_control.controllers import Controller, Controllers, Switch
from arm_control.settings import DriverSettings
from teleop_common.stops import Stop

# Kinova's spawners finish in any order, and each one makes a switch that blocks twists. If a usual controller is
# missing, the only sign that all have finished is that the list of controllers stays the same for this long.
QUIET_S = 5.0
FAULT_CONTROLLER = "fault_controller"


class KortexControllers(Controllers):
    """Keeps just one motion controller active. The driver refuses to run both, and a refusal blocks every command."""

    exclusive = True

    def __init__(self, settings: DriverSettings) -> None:
        super().__init__()
        self._twist, self._trajectory = settings.twist_controller, settings.trajectory_controller
        self._joints, self._has_gripper = set(settings.joint_names), settings.arm.gripper is not None
        self._changed_s = math.inf
        self._settled = self._displaced = False

    def on_listing(self, listing: Mapping[str, Controller], now_s: float) -> None:
        if listing != self.listing:
            self._changed_s = now_s
        super().on_listing(listing, now_s)
        gripping = any("gripper" in each.type.lower() and each.state == "active" for each in listing.values())
        moving = self.twist_active or self.is_active(self._trajectory)
        complete = moving and self.is_active(FAULT_CONTROLLER) and (gripping or not self._has_gripper)
        self._settled = bool(listing) and (self._settled or complete or now_s - self._changed_s >= QUIET_S)

    def on_switched(self, ok: bool) -> None:
        self._displaced = bool(ok and self.switching and self._trajectory in self.switching.deactivate)
        super().on_switched(ok)

    def on_taken_by_bridge(self) -> None:
        if not self.twist_active:
            self._note(Switch((self._twist,), (self._trajectory,) * bool(self._trajectory)))

    @property
    def twist_active(self) -> bool:
        return self.is_active(self._twist)

    def problem(self) -> Stop | None:
        """Why the arm cannot be driven, if it cannot. The trajectory controller may load 16 s after the others."""
        if not self.is_loaded(self._twist):
            return Stop.NO_CONTROLLER
        started = self._settled and (self.is_loaded(self._trajectory) or not self._trajectory)
        return None if started else Stop.CONTROLLERS_STARTING

    def in_control(self, armed: bool) -> bool:
        return self.twist_active

    @property
    def taken(self) -> bool:
        return self.is_active(self._trajectory) or any(each.joints & self._joints for each in self.listing.values())

    @property
    def owed_back(self) -> bool:
        return self._displaced and self.twist_active

    def take_arm(self) -> Switch | None:
        """Activates the twist controller. Call it only at rest: a switch blocks even zero twists for 200 ms."""
        if self.twist_active:
            return None
        return self._ask((self._twist,), (self._trajectory,) * self.is_active(self._trajectory))

    def hand_back(self) -> Switch | None:
        """Gives the arm to the trajectory controller. As with `take_arm`, call it only at rest."""
        if not self.twist_active:
            return None
        return self._ask((self._trajectory,) * self.is_loaded(self._trajectory), (self._twist,))

    def stop_arm(self) -> Switch | None:
        """Stops an arm that zero twists do not reach. Any successful switch makes the driver pass commands again.

        The trajectory controller holds the arm where it is. Without one, the twist controller is restarted, since
        merely deactivating it would leave the arm with its last twist.
        """
        if self.taken:
            return None
        holder = self._trajectory if self.is_loaded(self._trajectory) else self._twist
        return self._ask((holder,), (self._twist,) * self.twist_active)

    def _ask(self, activate: tuple[str, ...], deactivate: tuple[str, ...]) -> Switch | None:
        return super()._ask(activate, deactivate) if self.is_loaded(self._twist) else None
