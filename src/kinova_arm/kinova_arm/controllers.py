"""Which of ros2_control's controllers has the arm, and which switch would change that."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from kinova_arm.settings import DriverSettings

# Kinova's spawners finish in any order, and each one's switch keeps twists from the arm. Without all the usual
# controllers, nothing shows that the last has finished but a listing that stays the same for this long.
QUIET_S = 5.0
FAULT_CONTROLLER = "fault_controller"


@dataclass(frozen=True)
class Controller:
    """As the controller manager lists it."""

    state: str
    type: str = ""
    # The joints that it commands just now.
    joints: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Switch:
    """One STRICT request. The driver refuses to run both motion controllers, and a refusal blocks its writes."""

    activate: tuple[str, ...]
    deactivate: tuple[str, ...]


class Controllers:
    """Whoever gets a Switch from this must send it, and tell `on_switched` how it went."""

    def __init__(self, settings: DriverSettings, gripper_controller: str = "") -> None:
        self._twist, self._trajectory = settings.twist_controller, settings.trajectory_controller
        self._joints = set(settings.joint_names)
        self._usual = [name for name in (gripper_controller, FAULT_CONTROLLER) if name]
        # Empty while the controller manager does not answer.
        self.listing: Mapping[str, Controller] = {}
        self._changed_s = math.inf
        self._settled = self._displaced = False
        # The switch that is under way, and the last that succeeded.
        self.switching: Switch | None = None
        self.switched: Switch | None = None
        # After a refusal the listing must be out of date, so the next request waits for a new one.
        self._refused = False

    def on_listing(self, listing: Mapping[str, Controller], now_s: float) -> None:
        if listing != self.listing:
            self.listing, self._changed_s = listing, now_s
        complete = (self.twist_active or self._active(self._trajectory)) and all(map(self._active, self._usual))
        self._settled = bool(listing) and (self._settled or complete or now_s - self._changed_s >= QUIET_S)
        self._refused = False

    def on_switched(self, ok: bool) -> None:
        switch, self.switching, self._refused = self.switching, None, not ok
        if switch and ok:
            self.switched = switch
            self._note(switch)
        self._displaced = bool(ok and switch and self._trajectory in switch.deactivate)

    def on_taken_by_bridge(self) -> None:
        """For the watchdog, whose own listing may be seconds older than the bridge's word."""
        if not self.twist_active:
            self._note(Switch((self._twist,), (self._trajectory,) * bool(self._trajectory)))

    def _note(self, switch: Switch) -> None:
        states = dict.fromkeys(switch.deactivate, "inactive") | dict.fromkeys(switch.activate, "active")
        self.listing = {**self.listing, **{name: Controller(state) for name, state in states.items()}}

    def _active(self, name: str) -> bool:
        return name in self.listing and self.listing[name].state == "active"

    def _loaded(self, name: str) -> bool:
        return name in self.listing and self.listing[name].state in ("active", "inactive")

    @property
    def twist_loaded(self) -> bool:
        return self._loaded(self._twist)

    @property
    def twist_active(self) -> bool:
        return self._active(self._twist)

    @property
    def settled(self) -> bool:
        """Whether the driver has finished starting. Its trajectory controller may come 16 s after the others."""
        return self._settled and (self._loaded(self._trajectory) or not self._trajectory)

    @property
    def taken(self) -> bool:
        """Whether another controller has the arm, which other programs may then move."""
        return self._active(self._trajectory) or any(each.joints & self._joints for each in self.listing.values())

    @property
    def owed_back(self) -> bool:
        """Whether the arm was taken from the trajectory controller and not yet returned."""
        return self._displaced and self.twist_active

    def take_arm(self) -> Switch | None:
        """Call only while the arm stands: for 200 ms around a switch, not even a zero reaches it."""
        if self.twist_active:
            return None
        return self._ask((self._twist,), (self._trajectory,) * self._active(self._trajectory))

    def hand_back(self) -> Switch | None:
        """The same."""
        if not self.twist_active:
            return None
        return self._ask((self._trajectory,) * self._loaded(self._trajectory), (self._twist,))

    def stop_arm(self) -> Switch | None:
        """For an arm that zeros do not reach. Any switch that succeeds opens the way to it again.

        The trajectory controller holds the arm where it is. Without one, the twist controller is started afresh,
        since merely deactivating it would leave the arm with its last twist.
        """
        if self.taken:
            return None
        holder = self._trajectory if self._loaded(self._trajectory) else self._twist
        return self._ask((holder,), (self._twist,) * self.twist_active)

    def _ask(self, activate: tuple[str, ...], deactivate: tuple[str, ...]) -> Switch | None:
        if self.switching or self._refused or not self.twist_loaded:
            return None
        self.switching = Switch(activate, deactivate)
        return self.switching
