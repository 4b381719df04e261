"""Which call, menu choice or gesture brought a change about. The bag has no such link, so it goes by their times."""

from collections.abc import Collection
from typing import Any

from offline_evaluation.runs.timeline.run import Run, between
from teleop_common.signals import UNKNOWN

# A call is told of once it is carried out, and the state that follows may be sent just before or after that.
# Loading a profile or a scene stops the arm first, even if it then fails, and may take seconds.
CALL_S, SLOW_CALL_S = 0.3, 5.0
_SLOW = ("load_profile", "_use_settings", "load_scene")
# A gesture is stamped with its last sample, and classifying it takes time.
GESTURE_S = 1.0
_PLAIN = {"_use_settings": "a change of person or of their settings"}


class Causes:
    """It remembers what it has named, so that the rest can be told of on lines of their own."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._gestures = [(time_s, m) for time_s, m in run.gestures if m.label != UNKNOWN]
        self._named: set[int] = set()

    def named(self, message: Any) -> bool:
        return id(message) in self._named

    def of(self, time_s: float, services: Collection[str], gestures: int = 0) -> str:
        """As in "by the call arm"; empty if nothing fits. `gestures` is how many in a row can bring it about."""
        return (
            self._call(time_s, services, CALL_S)
            or self._gesture(time_s, gestures)
            or self._call(time_s, [name for name in services if name in _SLOW], SLOW_CALL_S)
        )

    def _call(self, time_s: float, services: Collection[str], within_s: float) -> str:
        fitting = [
            (abs(called_s - time_s), call)
            for called_s, call in between(self._run.calls, time_s - CALL_S, time_s + within_s)
            if service_of(call) in services and (call.success or service_of(call) in _SLOW)
        ]
        if not fitting:
            return ""
        _, call = min(fitting, key=lambda entry: entry[0])
        if call.success:
            self._named.add(id(call))
        return f"by {call_in_words(call)}"

    def _gesture(self, time_s: float, count: int) -> str:
        if not (count and (near := between(self._gestures, time_s - GESTURE_S, time_s + 0.05))):
            return ""
        made = [gesture for _, gesture in between(self._gestures, 0.0, near[-1][0])[-count:]]
        self._named.update(map(id, made))
        if count > 1:
            return f"by the wake sequence {', '.join(gesture.label for gesture in made)}"
        return f"by the gesture {made[0].label} ({made[0].confidence:.0%} sure)"

    def wake_length(self, time_s: float) -> int:
        """How many gestures arm and disarm. A bag without run_info does not tell, so there the last is named."""
        sequence = self._run.parameters("mapper", time_s).get("wake_sequence")
        return 1 if sequence is None else len([word for word in str(sequence).split(",") if word.strip()])


def service_of(call: Any) -> str:
    return str(call.service.rpartition("/")[2])


def call_in_words(call: Any) -> str:
    """The menu tells of its choices as calls."""
    request = f"{service_of(call)} {call.argument[:80]}".rstrip()
    return _PLAIN.get(service_of(call)) or f"the {'menu choice' if call.node == 'menu' else 'call'} {request}"
