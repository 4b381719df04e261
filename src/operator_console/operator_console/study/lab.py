"""The live graph, as a study uses it."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from gesture_msgs.msg import TrialMark

from offline_evaluation.runs.journal import INTERRUPTED, Attempt
from offline_evaluation.runs.study import Condition
from operator_console.calls import FILE_S, POLL_S, START_TRIAL, Calls
from operator_console.people.roster import Roster
from operator_console.settings import ConsoleSettings
from operator_console.study.conductor import Conductor, Look, Untrained
from operator_console.study.folder import StudyFolder
from operator_console.watcher import Watcher
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.node import TeleopNode
from teleop_common.people import People

# How long the graph may take to do what it was asked, and to show it.
PATIENCE_S = 10.0
# For the last mark and the disarming to reach the recorder before its bag is closed.
TAIL_S = 0.3


def _wait_until(condition: Callable[[], object], otherwise: str) -> None:
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline_s:
            raise InputError(otherwise)
        time.sleep(4 * POLL_S)


class LiveLab:
    def __init__(self, node: TeleopNode, watcher: Watcher, calls: Calls, roster: Roster, people: People) -> None:
        self._node, self._watcher, self._calls, self._roster, self._people = node, watcher, calls, roster, people
        self._marks = node.create_publisher(TrialMark, "trial_marks", messages.EVENTS)

    def _call(self, service: str, name: str = "", limit_s: float = PATIENCE_S) -> str:
        return self._calls.send(service, name, limit_s).wait()

    def disarm(self) -> None:
        self._call("disarm")

    def set_up(self, participant: str, condition: Condition) -> None:
        self.disarm()
        profile = self._seat(participant)
        settings = dict(condition.settings)
        assist, by_band = settings.pop("assist"), condition.source == "armband"
        switch = self._roster.in_force().clutch == "switch"
        if switch and settings["scheme"] == "direct":
            raise InputError(
                f"the direct scheme needs postures of the hand, and the clutch of {participant} is a switch"
            )
        self._roster.use_condition(settings)
        self._call("set_source", condition.source)
        self._call("set_assist", "on" if assist else "off")
        wanted = (condition.source, settings["scheme"], assist, profile)

        def in_force() -> bool:
            look = self.look()
            return (look.source, look.scheme, look.assist, self._watcher.drive.profile) == wanted

        _wait_until(in_force, "the mapper has not taken the condition; try again")
        if by_band and not switch and not profile:
            raise Untrained(f"{participant} has no profile yet; train one first")
        if by_band and settings["scheme"] == "direct" and not self._watcher.steering.postures:
            raise Untrained(f"{participant} has no postures yet, which the direct scheme needs; teach them first")

    def _seat(self, participant: str) -> str:
        """Makes them the driving person, new if need be. Returns their profile's path, or nothing."""
        person = self._people.named(participant) if self._people.has(participant) else self._people.add(participant)
        profile, driving = str(person.profile or ""), self._roster.state["person"]
        if not (driving and driving["name"] == person.name and self._watcher.drive.profile == profile):
            self._roster.load(person)
        return profile

    def reset(self, scene: str) -> str:
        watcher = self._watcher
        _wait_until(lambda: watcher.newest("world"), "scenes are for the simulator, and that is not running")
        _wait_until(lambda: watcher.standing, "the arm is not seen to stand still, so the scene cannot be reset")
        name = self._call("load_scene", scene)
        loaded_s, fresh = self._node.now().clock_s, []

        def shown() -> bool:
            """Word of the scene before, and of its success, may still be on its way."""
            if (world := watcher.newest("world")) and messages.stamp_of(world) > loaded_s + TAIL_S:
                fresh.append(world)
            return bool(fresh)

        _wait_until(shown, f"the simulator does not show {name}")
        return fresh[0].task

    def start_recording(self, bag: Path) -> None:
        self._node.tell_parameters()
        try:
            self._call("start_recording", str(bag), FILE_S)
        except InputError:
            with suppress(InputError):  # It may still be at the bag of a console that died.
                self._call("stop_recording", limit_s=FILE_S)
            self._call("start_recording", str(bag), FILE_S)

    def stop_recording(self) -> None:
        time.sleep(TAIL_S)
        self._call("stop_recording", limit_s=FILE_S)

    def mark(self, trial: Attempt, ended: bool) -> None:
        outcome = TrialMark.OUTCOME_DISCARDED if trial.outcome == INTERRUPTED else trial.outcome
        self._marks.publish(
            TrialMark(
                header=messages.header(self._node.now().clock_s, ""),
                event=TrialMark.EVENT_END if ended else TrialMark.EVENT_START,
                trial=trial.name,
                participant=trial.participant,
                condition=trial.condition,
                scene=trial.scene,
                repetition=trial.repetition,
                task=trial.task,
                outcome=outcome if ended else "",
            )
        )

    def look(self) -> Look:
        drive, steering, world = self._watcher.drive, self._watcher.steering, self._watcher.newest("world")
        return Look(drive.source, steering.scheme, steering.assist, world and world.name, bool(world and world.success))


def conductor_for(
    node: TeleopNode, settings: ConsoleSettings, watcher: Watcher, calls: Calls, roster: Roster
) -> Conductor | None:
    """For the study that the parameters name, if they name one."""
    if not settings.study:
        return None
    folder = StudyFolder.of(settings.study, settings.study_folder, settings)
    folder.check(settings)
    folder.lock()
    folder.make()
    node.get_logger().info(f"the study is kept in {folder.path}")
    if imbalance := folder.study.imbalance:
        node.get_logger().warning(imbalance)
    conductor = Conductor(folder, LiveLab(node, watcher, calls, roster, People(settings)))
    if folder.is_synthetic(settings):
        node.offer_named(START_TRIAL, lambda _: conductor.start(), on=node.sideline("_console_study"))
    return conductor
