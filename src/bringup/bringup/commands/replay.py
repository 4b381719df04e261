import math
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from gesture_msgs.msg import Scene, TeleopState

from bringup.graph import plan, setup_of_replay
from bringup.graph.arguments import ARGUMENTS
from bringup.session import running
from emg_acquisition.files.flags import add_reading_flags, read_options
from gesture_recognizer.recognizer import Event
from myoteleop.commands.options import add_flags, print_event, words_of
from myoteleop.commands.what_if import what_if
from myoteleop.commands.whose import add_person_flags, chosen_profile
from offline_evaluation.runs.rerun.what_if import change_table, changes
from offline_evaluation.runs.trial_bag import is_trial, read_trial
from teleop_common import messages
from teleop_common.stops import explain


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="A recording, such as a CSV table or a ROS bag")
    parser.add_argument(
        "--profile", help="The operator's profile; for a recorded run, it replaces the profile stored in the bag"
    )
    add_person_flags(parser, "Use this person's profile and settings, instead of --profile")
    parser.add_argument("--json", action="store_true", help="Print events as `recognize --json` does")
    add_reading_flags(parser)
    add_flags(
        parser,
        ARGUMENTS["replay"],
        "speed",
        "config",
        "robot",
        "urdf",
        "gripper",
        "use_sim_time",
        "console",
        "rviz",
        "record",
        "bag",
    )


class _Tally:
    def __init__(self) -> None:
        self.travel_m = 0.0
        self.changes = 0
        self._engaged_while_armed = False
        # The end of a recording disarms too, so a stop counts only once a squeeze follows it.
        self._stop = self._cut_short_by = ""
        self._position: list[float] | None = None
        # As the mapper starts, which may be before it is heard here.
        self._last = TeleopState(mode=TeleopState.MODE_ARM, speed_scale=1.0)

    def on_scene(self, scene: Any) -> None:
        position = messages.xyz(scene.tool.position).tolist()
        self.travel_m += math.dist(position, self._position or position)
        self._position = position

    def on_state(self, state: Any) -> None:
        last, self._last = self._last, state
        self.changes += (state.mode, state.speed_scale) != (last.mode, last.speed_scale)
        self._engaged_while_armed |= state.armed and state.clutch_engaged
        if state.armed:
            self._stop = ""
        elif last.armed:
            self._stop = state.stop_reason
        if self._stop and state.clutch_engaged and not last.clutch_engaged:
            self._cut_short_by = self._stop

    @property
    def hint(self) -> str:
        """Why the arm moved less than the recording asked for, if it did."""
        if self._cut_short_by:
            return f"later squeezes moved nothing: a replay arms once, and was disarmed ({explain(self._cut_short_by)})"
        if not self._engaged_while_armed:
            return "to move the arm, a recording needs orientation and a squeeze that the profile accepts"
        return ""


def run(arguments: Namespace) -> int:
    words = words_of(arguments, ARGUMENTS["replay"])
    if arguments.profile or arguments.person:
        chosen_profile(arguments)
    if not (setup := setup_of_replay(words)):
        profile = chosen_profile(arguments)
    if rate_hz := read_options(arguments).rate_hz:
        words["rate_hz"] = str(rate_hz)
    tally = _Tally()
    with running(plan("replay", words)) as session:
        observer = session.observer
        observer.listen(Scene, "scene", tally.on_scene)
        observer.listen(TeleopState, "teleop_state", tally.on_state)
        status = None
        while status is None:
            observer.wait(0.1)
            status = session.status() if not session.starter.lost_a_node else 1
            while observer.gestures:
                g = observer.gestures.pop(0)
                print_event(
                    arguments.file, Event(g.start_s, g.end_s, g.decided_s, g.label, g.confidence), arguments.json
                )
                sys.stdout.flush()
    print(
        f"{tally.changes} changes of mode or speed; the simulated tool travelled {tally.travel_m:.3f} m",
        file=sys.stderr,
    )
    if tally.hint and not setup:  # A run's own stops are meant.
        print(tally.hint, file=sys.stderr)
    path = Path(arguments.file)
    if not status and setup:
        print(change_table(path, changes(setup)).text(), file=sys.stderr)
    elif not status and is_trial(path):
        config = Path(arguments.config) if arguments.config else None
        found = what_if(read_trial(path), profile, config, read_options(arguments))
        print(change_table(path, found).text(), file=sys.stderr)
    return status
