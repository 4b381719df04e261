"""Whether anything may move, and if not, why it stopped. docs/architecture.md draws these states."""

from enum import Enum, auto

from teleop_common.stops import MOTION_FAULTS, Reason, Stop


class State(Enum):
    # Disarmed, but to arm by itself once all is ready.
    STARTING = auto()
    DISARMED = auto()
    ARMED = auto()
    CLOSED = auto()


class Arming:
    def __init__(self, arm_on_start: bool) -> None:
        self.state = State.STARTING if arm_on_start else State.DISARMED
        self.reason: Reason = Stop.DISARMED

    def arm(self) -> None:
        if self.state is not State.CLOSED:
            self.state = State.ARMED

    def disarm(self) -> None:
        """On request."""
        if self.state is not State.CLOSED:
            self.state, self.reason = State.DISARMED, Stop.DISARMED

    def trip(self, reason: Reason) -> None:
        """On a fault. The first is kept, since later ones only follow from it."""
        if self.state is State.ARMED:
            self.state, self.reason = State.DISARMED, reason

    def stop(self, reason: Reason) -> None:
        """On a stop that somebody must look into. Unlike the faults of starting up, it also ends STARTING."""
        if self.state in (State.STARTING, State.ARMED):
            self.state, self.reason = State.DISARMED, reason

    def explain(self, reason: Reason) -> None:
        """On what came of a stop, which says more than the stop did. A fault of the robot's motion says most."""
        self.stop(reason)
        grave = any(self.reason.word == fault.word for fault in (*MOTION_FAULTS, Stop.RUNAWAY))
        if self.state is State.DISARMED and not grave:
            self.reason = reason

    def close(self) -> None:
        self.state, self.reason = State.CLOSED, Stop.SHUTDOWN
