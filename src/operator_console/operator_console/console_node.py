"""The `console` node: serves the operator's page, and passes its commands to the graph."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from std_msgs.msg import Empty

from gesture_recognizer.method import METHODS
from operator_console.attendance import Attendance
from operator_console.calls import FILE_S, NAMED, REPLY_S, TAKE_OVER, TRIGGERS, Call, Calls
from operator_console.fields import text_of
from operator_console.frames import Frames
from operator_console.holds import Holds
from operator_console.people.desk import OF_PEOPLE, OF_ROUTINES, PeopleDesk
from operator_console.people.roster import Roster
from operator_console.practice import WATCH_S, Practice
from operator_console.practice.results import COLUMNS
from operator_console.server import Client, Server
from operator_console.settings import ConsoleSettings
from operator_console.study.desk import OF_STUDY, StudyDesk
from operator_console.study.lab import conductor_for
from operator_console.training.course import descriptions_from
from operator_console.training.guided import GuidedTraining
from operator_console.training.page_studio import Surroundings
from operator_console.training.plan import Request
from operator_console.watcher import Watcher
from teleop_common import messages
from teleop_common.errors import InputError, no_such
from teleop_common.folders import file_name
from teleop_common.node import TeleopNode, run

STOP_S = 0.15
# A page that is in view answers every frame. Training pauses when none has for this long.
UNWATCHED_S = 1.5
_OF_TRAINING = ("train", "resume", "fit_body")
_OWN = ("jog", "forearm", "switch", "answer", "dismiss", "practise", "save_last_minute")
_COMMANDS = (*TRIGGERS, *NAMED, *_OWN, *_OF_TRAINING, *OF_PEOPLE, *OF_ROUTINES, *OF_STUDY)


class Console(TeleopNode):
    def __init__(self) -> None:
        super().__init__("console")
        settings = self.read_settings(ConsoleSettings)
        self._watcher, self._calls = Watcher(self, settings), Calls(self)
        self._frames = Frames(self, settings, self._watcher)
        self._attendance = Attendance(self, self._watcher)
        self._holds = Holds(self, self._watcher, settings.base_frame)
        self._roster = Roster(settings, self._watcher, self._calls)
        self._people = PeopleDesk(settings, self._roster)
        buzz = partial(self.create_publisher(Empty, "buzz", messages.EVENTS).publish, Empty())
        around = Surroundings(self._watcher, self._calls, buzz, self._holds.intend, self._page_in_view)
        self._training = GuidedTraining(self._roster, around)
        self._practice = Practice(settings.folder("practice"), self._watcher, self._calls, self._results_as)
        self.every(WATCH_S, self._practice.watch)
        self._study = StudyDesk(conductor_for(self, settings, self._watcher, self._calls, self._roster))
        self._taken_over = False
        three = list(Path(get_package_share_directory("operator_console"), "three").glob("*.js"))
        if not three:
            self.get_logger().info(
                "the arm is drawn flat; for the 3D view, run `npm ci` in src/operator_console and build"
            )
        exports = {table: partial(self._practice.results.export, table) for table in COLUMNS}
        self._server = Server(
            self, settings.console_host, settings.console_port, three, exports, picture=self._watcher.camera.picture
        )
        self.every(1.0, self._diagnose)
        # Not through the logger, which would send the token to /rosout.
        print(f"console: open {self._server.url}", file=sys.stderr, flush=True)

    def _diagnose(self) -> None:
        clients = list(self._server.clients)
        self.report("", {"pages": len(clients), "frames_drawn": sum(client.drawn for client in clients)})

    def tell_parameters(self) -> None:
        self.in_force["person"] = person["name"] if (person := self._roster.state["person"]) else ""
        super().tell_parameters()

    def _page_in_view(self) -> bool:
        return any(c.in_command and time.monotonic() - c.heard_s < UNWATCHED_S for c in list(self._server.clients))

    def _results_as(self) -> list[str]:
        return person["results_as"] if (person := self._roster.state["person"]) else []

    def frame(self, client: Client) -> dict[str, Any]:
        own = {"training": self._training.state, "practice": self._practice.state, "methods": list(METHODS)}
        return self._frames(client) | own | {"people": self._roster.state, "study": self._study.state}

    def alarmed(self) -> bool:
        return self._watcher.alarm.sounding

    def command(self, client: Client, message: dict[str, Any]) -> Callable[[], str] | None:
        if (action := text_of(message, "do")) not in _COMMANDS:
            raise no_such("command", action[:40], _COMMANDS)
        if action == "save_last_minute":  # It takes nothing over, and is wanted during training too.
            saving = self._calls.send(action, limit_s=FILE_S)
            return lambda: f"the last minute is saved in {saving.wait()}"
        if not self._taken_over:  # Or the demo's operator would arm again after a visitor's stop.
            with suppress(InputError):
                self._taken_over = bool(self._calls.send(TAKE_OVER))
        if action == "stop":
            return self._stop()
        self._study.check(action)
        if action == "answer":
            self._training.answer(text_of(message, "name"))
        elif action == "switch":
            self._holds.switch(client, message, self._roster.state["settings"]["switch_button"])
        elif self._training.running and action != "disarm":
            raise InputError("training is under way; finish or cancel it first")
        elif action in ("jog", "forearm"):
            self._holds.hold(client, action, message)
        elif action == "dismiss":
            self._training.dismiss()
        else:
            return self._work_for(client, action, message)
        return None

    def _work_for(self, client: Client, action: str, message: dict[str, Any]) -> Callable[[], str]:
        """A command that has a reply to wait for."""
        if action in _OF_TRAINING:
            return partial(self._train, self._training_for(action, message))
        if action in (*OF_PEOPLE, *OF_ROUTINES):
            if action != "set":  # The last result may be of another person or profile from now on.
                self._training.dismiss()
            return self._people.work_for(action, message)
        if action in OF_STUDY:
            if action in ("study_prepare", "study_start"):
                self._practice.start("")
                self._training.dismiss()
            return self._study.work_for(action, message)
        name = text_of(message, "name")
        if action == "practise":
            return partial(self._practice.start, name)
        limit_s = FILE_S if action in ("run_routine", "save_routine", "accept_obstacles") else REPLY_S
        call = self._calls.send(action, file_name(name) if action == "run_routine" else name, limit_s)
        if action == "set_scheme":
            return partial(self._keep_scheme, call, name)
        return partial(self._begin_motion, client, call) if action in ("go_home", "run_routine") else call.wait

    def _training_for(self, action: str, message: dict[str, Any]) -> Callable[[], None]:
        if action != "train":
            return self._training.resume if action == "resume" else self._training.fit_body
        options = message.get("options")
        request = Request.from_mapping(options if isinstance(options, dict) else {})
        return partial(self._training.train, request, descriptions_from(message.get("descriptions", {})))

    def _train(self, start: Callable[[], None]) -> str:
        start()
        return self._practice.start("")

    def _keep_scheme(self, call: Call, scheme: str) -> str:
        reply = call.wait()
        self._roster.note_scheme(scheme)
        return reply

    def _begin_motion(self, client: Client, call: Call) -> str:
        reply = call.wait()
        self._attendance.begun_by(client)
        return reply

    def _stop(self) -> Callable[[], str]:
        """By the bridge; and by the mapper if there is no bridge, or it does not answer. It pauses training too."""
        self._holds.let_go()
        stopping = None
        with suppress(InputError):
            stopping = self._calls.send("stop", limit_s=STOP_S)
        self._training.pause("You pressed STOP")
        paused = ", and training is paused" * self._training.running

        def wait() -> str:
            with suppress(InputError):
                if stopping:
                    return stopping.wait() + paused
            return self._calls.send("disarm").wait() + paused

        return wait

    def left(self, client: Client) -> None:
        self._attendance.left(client)
        self._holds.let_go(client)

    def wind_down(self) -> None:
        self._training.answer("cancel")
        self._holds.let_go()
        for client in list(self._server.clients):
            self._attendance.left(client)
        self._study.close()
        self._roster.close()
        self._server.close()


def main() -> None:
    run(Console)
