"""The `console` node: serves the operator's page, and passes its commands to the graph."""

import math
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from gesture_msgs.msg import ForearmIntent, Jog
from std_msgs.msg import Empty

from gesture_recognizer.method import METHODS
from operator_console.attendance import Attendance
from operator_console.calls import FILE_S, NAMED, REPLY_S, TAKE_OVER, TRIGGERS, Call, Calls
from operator_console.coach import descriptions_from
from operator_console.frames import Frames
from operator_console.guided import GuidedTraining, Request
from operator_console.practice import WATCH_S, Practice
from operator_console.practice.results import COLUMNS
from operator_console.server import Client, Server
from operator_console.settings import ConsoleSettings
from operator_console.watcher import Watcher
from teleop_common import messages
from teleop_common.errors import InputError, no_such
from teleop_common.folders import file_name
from teleop_common.node import TeleopNode, run

# A hold names the last frame its page had seen. If that is older than this, the page or the network has lagged.
MAX_LAG_S = 0.3
STOP_S = 0.15
_OWN = ("jog", "forearm", "train", "answer", "load_profile", "practise")


def _text(message: dict[str, Any], key: str) -> str:
    if not isinstance(value := message.get(key, ""), str) or not value.isprintable():
        raise InputError(f"{key} must be plain text")
    return value


def _vector(message: dict[str, Any], key: str) -> list[float]:
    value = message.get(key)
    if not (
        isinstance(value, list) and len(value) == 3 and all(type(v) in (int, float) and abs(v) <= 1 for v in value)
    ):
        raise InputError(f"{key} must be three numbers from -1 to 1")
    return value


class Console(TeleopNode):
    def __init__(self) -> None:
        super().__init__("console")
        self._settings = settings = self.read_settings(ConsoleSettings)
        self._watcher, self._calls = Watcher(self, settings), Calls(self)
        self._frames = Frames(self, settings, self._watcher)
        self._attendance = Attendance(self, self._watcher)
        self._jog = self.create_publisher(Jog, "jog", messages.EVENTS)
        self._intent = self.create_publisher(ForearmIntent, "forearm_intent", messages.EVENTS)
        buzz = self.create_publisher(Empty, "buzz", messages.EVENTS)
        self._training = GuidedTraining(
            settings, self._watcher, self._calls, lambda: buzz.publish(Empty()), self._intend
        )
        self._practice = Practice(settings.folder("practice"), self._watcher, self._calls)
        self.every(WATCH_S, self._practice.watch)
        # The one page that is holding a button or the synthetic forearm.
        self._holder: Client | None = None
        self._held_s = -math.inf
        self._taken_over = False
        three = list(Path(get_package_share_directory("operator_console"), "three").glob("*.js"))
        if not three:
            self.get_logger().info(
                "the arm is drawn flat; for the 3D view, run `npm ci` in src/operator_console and build"
            )
        exports = {table: partial(self._practice.results.export, table) for table in COLUMNS}
        self._server = Server(self, settings.console_host, settings.console_port, three, exports)
        self.every(1.0, self._diagnose)
        # Not through the logger, which would send the token to /rosout.
        print(f"console: open {self._server.url}", file=sys.stderr, flush=True)

    def _diagnose(self) -> None:
        clients = list(self._server.clients)
        self.report("", {"pages": len(clients), "frames_drawn": sum(client.drawn for client in clients)})

    def frame(self, client: Client) -> dict[str, Any]:
        own = {"training": self._training.state, "practice": self._practice.state, "methods": list(METHODS)}
        return self._frames(client) | own

    def alarmed(self) -> bool:
        return self._watcher.alarm.sounding

    def command(self, client: Client, message: dict[str, Any]) -> Callable[[], str] | None:
        action = _text(message, "do")
        if action not in (*TRIGGERS, *NAMED, *_OWN):
            raise no_such("command", action[:40], [*TRIGGERS, *NAMED, *_OWN])
        if not self._taken_over:  # Or the demo's operator would arm again after a visitor's stop.
            with suppress(InputError):
                self._taken_over = bool(self._calls.send(TAKE_OVER))
        if action == "stop":
            return self._stop()
        if action == "answer":
            self._training.answer(_text(message, "name"))
            return None
        if self._training.running and action != "disarm":
            raise InputError("training is under way; finish or cancel it first")
        if action in ("jog", "forearm"):
            self._hold(client, action, message)
            return None
        if action == "train":
            options = message.get("options")
            request = Request.from_mapping(options if isinstance(options, dict) else {})
            descriptions = descriptions_from(message.get("descriptions", {}))
            return lambda: self._train(request, descriptions)
        if action == "practise":
            return partial(self._practice.start, _text(message, "name"))
        if action == "load_profile":
            return lambda: self._load(file_name(_text(message, "name")))
        name = file_name(_text(message, "name")) if action == "run_routine" else _text(message, "name")
        call = self._calls.send(action, name, FILE_S if action in ("run_routine", "save_routine") else REPLY_S)
        return partial(self._begin_motion, client, call) if action in ("go_home", "run_routine") else call.wait

    def _begin_motion(self, client: Client, call: Call) -> str:
        reply = call.wait()
        self._attendance.begun_by(client)
        return reply

    def _train(self, request: Request, descriptions: dict[str, str]) -> str:
        self._training.start(request, descriptions)
        self._practice.start("")
        return ""

    def _load(self, name: str) -> str:
        self._calls.load_profile(
            str(self._settings.folder("profiles") / f"{name}.profile"), self._watcher.drive.profile
        )
        return f"{name} is loaded"

    def _stop(self) -> Callable[[], str]:
        """By the bridge; and by the mapper if there is no bridge, or it does not answer."""
        self._let_go()
        stopping = None
        with suppress(InputError):
            stopping = self._calls.send("stop", limit_s=STOP_S)

        def wait() -> str:
            with suppress(InputError):
                if stopping:
                    return stopping.wait()
            return self._calls.send("disarm").wait()

        return wait

    def _hold(self, client: Client, action: str, message: dict[str, Any]) -> None:
        vector, seen, now_s = _vector(message, "vector"), message.get("seen"), time.monotonic()
        squeeze, gesture = message.get("squeeze") is True, _text(message, "gesture")
        holding = any(vector) or squeeze
        if self._holder not in (None, client) and now_s - self._held_s < MAX_LAG_S:
            if holding or gesture:
                raise InputError("another page is driving")
            return
        if holding and not (isinstance(seen, float) and 0 <= now_s - seen < MAX_LAG_S):
            return  # Dropped, so that the hold runs out and must be pressed again.
        self._holder, self._held_s = client if holding else None, now_s
        if action == "jog":
            self._press(vector)
        elif self._watcher.synthetic:
            self._intend(squeeze, vector, gesture)
        else:
            raise InputError("the signals are not the synthetic forearm's")

    def _press(self, direction: Sequence[float]) -> None:
        message = Jog()
        message.header.stamp, message.header.frame_id = self.get_clock().now().to_msg(), self._settings.base_frame
        messages.fill(message.direction, direction)
        self._jog.publish(message)

    def _intend(self, squeeze: bool, tilt: Sequence[float], gesture: str) -> None:
        message = ForearmIntent(squeeze=squeeze, gesture=gesture)
        messages.fill(message.tilt, tilt)
        self._intent.publish(message)

    def _let_go(self) -> None:
        if self._holder:
            self._holder = None
            self._press((0, 0, 0))
            self._intend(False, (0, 0, 0), "")

    def left(self, client: Client) -> None:
        self._attendance.left(client)
        if client is self._holder:
            self._let_go()

    def wind_down(self) -> None:
        self._training.answer("cancel")
        self._let_go()
        for client in list(self._server.clients):
            self._attendance.left(client)
        self._server.close()


def main() -> None:
    run(Console)
