"""How the last routine ended, which no topic says. Every end but the proper one disarms, and that tells them apart."""

from typing import Any

from teleop_common.stops import Stop


class RoutineEnd:
    def __init__(self) -> None:
        self._running: dict[str, Any] | None = None
        # `how` is finished, cancelled or interrupted. None again once the operator has gone on to something else.
        self.shown: dict[str, Any] | None = None

    def note(self, drive: Any, teleop: Any, teleop_later_s: float) -> None:
        """Takes the newest `drive_state` and `teleop_state`, and how much later the second is stamped."""
        if drive.phase:
            place = {"name": drive.routine, "step": drive.step + 1, "steps": len(drive.steps)}
            self._running, self.shown = place if drive.routine else None, None  # One that is being taught has no name.
        elif teleop_later_s < 0:  # Two topics may arrive in either order.
            return
        elif self._running:
            finished = teleop.armed and self._running["step"] == self._running["steps"]
            how = "finished" if finished else "cancelled" if teleop.stop_reason == Stop.DISARMED.word else "interrupted"
            self.shown, self._running = self._running | {"how": how}, None
        elif self.shown:
            driving = teleop_later_s > 0 and not teleop.stop_reason
            if driving or teleop.armed != (self.shown["how"] == "finished"):
                self.shown = None
