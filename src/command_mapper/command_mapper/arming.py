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
        """Disarms at the operator's request."""
        if self.state is not State.CLOSED:
            self.state, self.reason = State.DISARMED, Stop.DISARMED

    def trip(self, reason: Reason) -> None:
        """Disarms for a fault. The first fault is kept as the reason, since later ones are only its consequences."""
        if self.state is State.ARMED:
            self.state, self.reason = State.DISARMED, reason

    def stop(self, reason: Reason) -> None:
        """Disarms for a stop that somebody must look into. Unlike `trip`, it also cancels arming at start-up."""
        if self.state in (State.STARTING, State.ARMED):
            self.state, self.reason = State.DISARMED, reason

    def explain(self, reason: Reason) -> None:
        """Disarms, and replaces the reason with this more informative one. A motion fault is never replaced."""
        self.stop(reason)
        grave = any(self.reason.word == fault.word for fault in (*MOTION_FAULTS, Stop.RUNAWAY))
        if self.state is State.DISARMED and not grave:
            self.reason = reason

    def close(self) -> None:
        self.state, self.reason = State.CLOSED, Stop.SHUTDOWN
