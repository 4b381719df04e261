"""Practice on the simulated robot: lessons, the scenes against the clock, and a target test."""

import time
from dataclasses import asdict
from pathlib import Path
from typing import Any

from operator_console.calls import Calls
from operator_console.practice.activity import Activity, Look, Timed
from operator_console.practice.course import Lessons
from operator_console.practice.results import Results
from operator_console.practice.targets import TargetTest
from operator_console.watcher import Watcher
from teleop_common import messages
from teleop_common.errors import InputError, no_such
from teleop_common.poses import pose_values
from teleop_simulation.world.scene import SHIPPED, USUAL

WATCH_S = 0.03
# For the new scene to show in all that is watched.
SETTLE_S = 0.4
_OWN: dict[str, type[Activity]] = {"course": Lessons, "targets": TargetTest}


class Practice:
    def __init__(self, folder: Path, watcher: Watcher, calls: Calls) -> None:
        self._watcher, self._calls, self.results = watcher, calls, Results(folder)
        # Each is replaced whole, since three threads use them.
        self._running: tuple[str, Activity, dict[str, object]] | None = None
        self._shown: dict[str, Any] = {}
        self._progress: tuple[object, dict[str, list[float]]] = (None, {})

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
        self._running = name, _OWN.get(name, Timed)(), self._who()
        return ""

    def _who(self) -> dict[str, object]:
        drive, steering = self._watcher.drive, self._watcher.steering
        source = "synthetic" if self._watcher.synthetic and drive.source != "jog" else drive.source
        scheme = "" if source == "jog" else steering.scheme
        return {"person": Path(drive.profile).stem, "source": source, "scheme": scheme, "assist": steering.assist}

    def watch(self) -> None:
        if not (running := self._running):
            return
        name, activity, who = running
        teleop, arm, world = map(self._watcher.newest, ("teleop_state", "arm_state", "world"))
        if name != "course" and who != self._who():
            self._running, self._shown = None, {"problem": "the way of driving changed, so that run does not count"}
        elif teleop and arm and world:
            holding = teleop.armed and (teleop.clutch_engaged or not (teleop.stop_reason or arm.going_home))
            tool, score = pose_values(messages.pose_matrix(arm.tool)), (world.success, world.drops, world.collisions)
            look = Look(time.monotonic(), teleop.armed, holding, tool, arm.gripper, *score)
            self._shown = {"activity": name} | activity.watch(look)
            if activity.result:
                self._finish(name, activity, activity.result)

    def _finish(self, name: str, activity: Activity, result: dict[str, float]) -> None:
        self._running, self._shown = None, {"finished": name, "result": result}
        who = self._who() | {"date": time.strftime("%Y-%m-%dT%H:%M:%S%z")}
        try:
            self.results.add("results.csv", [{**who, "activity": name, **result}])
            if isinstance(activity, TargetTest):
                self.results.add("movements.csv", [who | asdict(movement) for movement in activity.movements])
        except InputError as error:
            self._shown = self._shown | {"problem": str(error)}
        self._progress = (None, {})

    @property
    def state(self) -> dict[str, Any]:
        if (who := self._who()) != self._progress[0]:
            self._progress = who, {name: figures[-50:] for name, figures in self.results.progress(who).items()}
        return self._shown | {"scenes": list(SHIPPED), "progress": self._progress[1]}
