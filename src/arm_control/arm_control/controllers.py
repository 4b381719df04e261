"""Which of ros2_control's controllers has the arm, and which switch would change that."""

from collections.abc import Mapping
from dataclasses import dataclass

from teleop_common.stops import Stop


@dataclass(frozen=True)
class Controller:
    """A controller, as the controller manager lists it."""

    state: str
    type: str = ""
    # The joints that it commands just now.
    joints: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Switch:
    """One STRICT request to the controller manager."""

    activate: tuple[str, ...]
    deactivate: tuple[str, ...]


class Controllers:
    """The base class, which never switches controllers. A driver that needs a certain controller subclasses it.

    A caller that gets a Switch from any method must send it, and report the result to `on_switched`.
    """

    # Whether no other program can move the arm while we are in control, even when we are disarmed.
    exclusive = False

    def __init__(self) -> None:
        # Empty while the controller manager does not answer.
        self.listing: Mapping[str, Controller] = {}
        # The switch that is under way, and the last that succeeded.
        self.switching: Switch | None = None
        self.switched: Switch | None = None
        # After a refusal the listing must be out of date, so the next request waits for a new one.
        self._refused = False

    def on_listing(self, listing: Mapping[str, Controller], now_s: float) -> None:
        self.listing, self._refused = listing, False

    def on_switched(self, ok: bool) -> None:
        switch, self.switching, self._refused = self.switching, None, not ok
        if switch and ok:
            self.switched = switch
            self._note(switch)

    def on_taken_by_bridge(self) -> None:
        """Notes that the bridge has taken the arm. The watchdog needs this, as its listing may be seconds old."""

    def is_active(self, name: str) -> bool:
        return name in self.listing and self.listing[name].state == "active"

    def is_loaded(self, name: str) -> bool:
        return name in self.listing and self.listing[name].state in ("active", "inactive")

    def problem(self) -> Stop | None:
        """Why the arm cannot be driven, if it cannot."""
        return None

    def in_control(self, armed: bool) -> bool:
        """Whether our commands are what moves the arm."""
        return True

    @property
    def taken(self) -> bool:
        """Whether another controller has the arm, which other programs may then move."""
        return False

    @property
    def owed_back(self) -> bool:
        """Whether the arm was taken from another controller and not yet returned."""
        return False

    def take_arm(self) -> Switch | None:
        """Returns the switch that gives us the arm, if one is needed. Call it only while the arm stands."""
        return None

    def hand_back(self) -> Switch | None:
        """Returns the switch that gives the arm back, if one is needed. Call it only while the arm stands."""
        return None

    def stop_arm(self) -> Switch | None:
        """Returns the switch that stops an arm which ignores its commands, if there is such a switch."""
        return None

    def _note(self, switch: Switch) -> None:
        states = dict.fromkeys(switch.deactivate, "inactive") | dict.fromkeys(switch.activate, "active")
        kinds = {name: each.type for name, each in self.listing.items()}
        self.listing = {**self.listing, **{n: Controller(state, kinds.get(n, "")) for n, state in states.items()}}

    def _ask(self, activate: tuple[str, ...], deactivate: tuple[str, ...]) -> Switch | None:
        if self.switching or self._refused:
            return None
        self.switching = Switch(activate, deactivate)
        return self.switching
