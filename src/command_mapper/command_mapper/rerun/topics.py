"""A rerun in the `mapper` node. It keeps time by the replayed EMG, so that neither can run ahead of the other."""

from collections.abc import Callable
from pathlib import Path

from gesture_msgs.srv import Named

from command_mapper.mapper import Mapper
from command_mapper.rerun import Rerun
from command_mapper.rerun.script import load_script
from gesture_recognizer.recognizer import Event
from teleop_common.node import TeleopNode
from teleop_common.signals import EmgBlock
from teleop_common.timing import Instant

# These are told as calls, in case the replay is recorded in its turn.
_SERVICES = ("arm", "disarm", "set_source", "set_mode", "set_scheme", "set_assist", "go_home", "cancel_routine")


class RerunTopics:
    def __init__(self, node: TeleopNode, mapper: Mapper, path: str, on_profile: Callable[[str], None]) -> None:
        self._node, self._mapper, self._on_profile = node, mapper, on_profile
        script = load_script(Path(path).expanduser())
        self._rerun, self._speed = Rerun(mapper, script, self._call), script.speed
        services = ("classifier/load_profile", "segmenter/load_profile", "load_scene")
        self._clients = {service: node.create_client(Named, service) for service in services}
        # The stream's time at the newest EMG, and when that came.
        self._heard: tuple[float, float] | None = None

    def _call(self, service: str, argument: str) -> None:
        self._clients[service].call_async(Named.Request(name=argument))
        if service == "classifier/load_profile":
            self._on_profile(argument)

    def on_emg(self, block: EmgBlock, now: Instant) -> None:
        self._heard = block.end_index / block.rate_hz, now.steady_s

    def _time_s(self, now: Instant) -> float:
        """It goes on through a gap in the EMG."""
        return self._heard[0] + (now.steady_s - self._heard[1]) * self._speed if self._heard else -1.0

    def heeds(self, event: Event, now: Instant) -> bool:
        return self._rerun.heeds(event, self._time_s(now))

    def step(self, now: Instant) -> None:
        if self._mapper.band.live:  # Nothing arms a person's band but the person.
            return
        for cue in self._rerun.until(self._time_s(now), now):
            if cue.action in _SERVICES:
                self._node.tell_call(
                    cue.action, cue.argument if isinstance(cue.argument, str) else "", True, "replayed"
                )
