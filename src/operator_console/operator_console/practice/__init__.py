"""Practice on the simulated robot: lessons, the scenes against the clock, and a target test."""

import time
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from operator_console.calls import Calls
from operator_console.practice.activity import Activity, Look, Timed
from operator_console.practice.course import Lessons
from operator_console.practice.results import Progress, Results
from operator_console.practice.targets import TargetTest
from operator_console.watcher import Watcher
from teleop_common import messages
from teleop_common.errors import InputError, no_such
from teleop_common.poses import pose_values
from teleop_simulation.world.scene import SHIPPED, USUAL

WATCH_S = 0.03
# For the new scene to show in all that is watched.
SETTLE_S = 0.4
MAX_SHOWN = 50
_CHANGED = "The driver or the way of driving changed while the clock ran, so that run does not count. Start it again."
_OWN: dict[str, type[Activity]] = {"course": Lessons, "targets": TargetTest}


class Practice:
    def __init__(
        self, folder: Path, watcher: Watcher, calls: Calls, names: Callable[[], Sequence[str]] = tuple
    ) -> None:
        """`names` gives those under which the present person's results are found. New rows get the first."""
        self._given_names = names
        self._watcher, self._calls, self.results = watcher, calls, Results(folder)
        # Each is replaced whole, since three threads use them.
        self._running: tuple[str, Activity] | None = None
        self._shown: dict[str, Any] = {}
        self._progress: tuple[object, Progress] = (None, Progress())
        # The person and the way of driving as the clock started.
        self._entrant: tuple[str, dict[str, object]] = ("", {})

    def start(self, name: str) -> str:
        """An empty name ends what is under way."""
        self._running, self._shown = None, {}
        if not name:
            return ""
        if name not in (*_OWN, *SHIPPED):
            raise no_such("practice", name[:40], [*_OWN, *SHIPPED])
        if not self._watcher.newest("world"):
            raise InputError("practice is only for the simulated robot; start `myoteleop teleop --sim`")
        self._calls.send("disarm").wait()
        time.sleep(SETTLE_S)
        self._calls.send("load_scene", USUAL if name in _OWN else name, limit_s=10.0).wait()
        for choice in ("arm", "full"):
            self._calls.send("set_mode", choice).wait()
        time.sleep(SETTLE_S)
        self._running = name, _OWN.get(name, Timed)()
        return ""

    def _names(self) -> list[str]:
        return list(self._given_names()) or [Path(self._watcher.drive.profile).stem]

    def _way(self) -> dict[str, object]:
        drive, steering = self._watcher.drive, self._watcher.steering
        source = "synthetic" if self._watcher.synthetic and drive.source != "jog" else drive.source
        scheme = "" if source == "jog" else steering.scheme
        return {"source": source, "scheme": scheme, "assist": steering.assist}

    def watch(self) -> None:
        if not (running := self._running):
            return
        name, activity = running
        teleop, arm, world = map(self._watcher.newest, ("teleop_state", "arm_state", "world"))
        names, way = self._names(), self._way()
        if not activity.timing:
            self._entrant = names[0], way
        if self._entrant[0] not in names or self._entrant[1] != way:
            self._running, self._shown = None, {"problem": _CHANGED}
        elif teleop and arm and world:
            holding = teleop.armed and (teleop.clutch_engaged or not (teleop.stop_reason or arm.going_home))
            tool, score = pose_values(messages.pose_matrix(arm.tool)), (world.success, world.drops, world.collisions)
            look = Look(time.monotonic(), teleop.armed, holding, tool, arm.gripper, *score)
            self._shown = {"activity": name} | activity.watch(look)
            if activity.result:
                self._finish(name, activity, activity.result, way | {"person": names[0]})

    def _finish(self, name: str, activity: Activity, result: dict[str, float], who: dict[str, object]) -> None:
        self._running, self._shown = None, {"finished": name, "result": result}
        who = who | {"date": time.strftime("%Y-%m-%dT%H:%M:%S%z")}
        try:
            self.results.add("results.csv", [{**who, "activity": name, **result}])
            if isinstance(activity, TargetTest):
                self.results.add("movements.csv", [who | asdict(movement) for movement in activity.movements])
        except InputError as error:
            self._shown = self._shown | {"problem": str(error)}

    @property
    def state(self) -> dict[str, Any]:
        names, way = self._names(), self._way()
        if (asked := (names, way, self.results.version)) != self._progress[0]:
            self._progress = asked, self.results.progress(names, way)
        progress = self._progress[1]
        latest = {name: figures[-MAX_SHOWN:] for name, figures in progress.figures.items()}
        return self._shown | {"scenes": list(SHIPPED), "progress": latest, "unread": progress.problem}
