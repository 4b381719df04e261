"""Real people's EMG picks the object up, through the virtual dongle and the real nodes."""

import math
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import cycle, islice, pairwise
from pathlib import Path
from typing import Any

from geometry_msgs.msg import PoseArray
from gesture_msgs.msg import DriveState, GripperRate, Scene, Steering
from gesture_msgs.srv import Named

from gesture_recognizer.profile.file import save_profile
from gesture_recognizer.training import train
from teleop_bench.figures.data_sets import held_postures
from teleop_bench.report import Figure, report
from teleop_bench.rig import Rig
from teleop_common.signals import SQUEEZE
from teleop_common.stops import Stop
from teleop_simulation.band.radio import Passage, RadioMyo, end_to_end, perfect, worst_first
from teleop_simulation.person.operator import Operator
from teleop_simulation.person.operator_node import view_of
from teleop_simulation.person.spliced import AFTER, RATE, Person, SplicedForearm

GIVE_UP_S = 150.0
TARGET_S = 0.5
# Each person has only two unseen takes of a gesture. Once both have been missed twice, the service sets the mode.
TRIES = 4
MODES = {"flexion": "wrist", "snap": "finger"}
TARGET_SHARE = 20 / 22


@dataclass(frozen=True)
class Outcome:
    lifted: bool
    seconds: float
    holds: int
    # Changes of mode made by the service, since the gesture was missed each time.
    by_service: int
    # Times that it was disarmed, and why.
    stops: tuple[str, ...]
    # The longest that a motion went on after a hold's end; infinite for one that began with no hold.
    latest_s: float


def lateness(commands: Sequence[tuple[float, bool]], holds: Sequence[Sequence[float]]) -> float:
    """Each command, a time and whether it moves, stands until the next. One that is never ended stands for ever."""
    worst_s = 0.0
    for (sent_s, moving), (until_s, _) in pairwise([*commands, (math.inf, False)]):
        if moving:
            ended_s = max((end_s for start_s, end_s in holds if start_s <= sent_s), default=-math.inf)
            worst_s = max(worst_s, until_s - ended_s)
    return worst_s


def pick_up(
    person: Person, schedule: Iterable[Passage], give_up_s: float = GIVE_UP_S, scheme: str = "classic"
) -> Outcome:
    forearm = SplicedForearm(person)
    with tempfile.TemporaryDirectory() as folder:
        trained = train(person.takes(postures=scheme == "direct")).profile
        save_profile(trained, profile := Path(folder, "profile"))
        steering = Steering(scheme=scheme, postures=[posture.label for posture in trained.postures])
        if scheme == "direct" and not trained.postures:
            return Outcome(False, 0.0, 0, 0, (Stop.NO_POSTURES.word,), 0.0)
        with Rig(myo=RadioMyo(schedule, forearm), profile=str(profile), scheme=scheme, keep_all=True) as rig:
            return _operate(rig, forearm, steering, give_up_s)


def _operate(rig: Rig, forearm: SplicedForearm, steering: Any, give_up_s: float) -> Outcome:
    observer, operator = rig.observer, Operator(lambda _: None, rig.robot.arm, slows=False)
    scenes: list[Any] = []
    goals: list[Any] = []
    grips: list[tuple[float, bool]] = []
    observer.listen(Scene, "scene", scenes.append)
    observer.listen(PoseArray, "goals", goals.append)
    observer.listen(GripperRate, "cmd_gripper", lambda grip: grips.append((time.monotonic(), bool(grip.rate))))
    set_mode = observer.node.create_client(Named, "set_mode")
    rig.arm()
    rig.need("the scene", lambda: scenes and goals)
    began_s, lifted, armed, stops = time.monotonic(), False, True, []
    tries, tried_in, by_service = 0, "", 0
    while not lifted and (elapsed_s := time.monotonic() - began_s) < give_up_s:
        if armed and not observer.teleop.armed:
            stops.append(observer.teleop.stop_reason)
        armed, mode = observer.teleop.armed, observer.teleop.mode
        seen = observer.teleop, observer.arm, scenes[-1], DriveState(), steering, goals[-1]
        intent = operator.act(view_of(elapsed_s, *seen))
        lifted = intent is None
        if intent:
            forearm.squeezing, forearm.wanted_tilt = intent.squeeze, intent.tilt
            if intent.squeeze:
                forearm.posture = intent.gesture or SQUEEZE
            elif intent.gesture:
                tries, tried_in = tries + 1 if mode == tried_in else 1, mode
                if tries <= TRIES:
                    forearm.start_gesture(intent.gesture)
                else:
                    wanted = "arm" if mode == MODES[intent.gesture] else MODES[intent.gesture]
                    by_service += bool((reply := observer.ask(set_mode, Named.Request(name=wanted))) and reply.success)
            if intent.press_arm:
                observer.call("arm", 0.5)
        observer.wait(0.05)
    rig.relax()
    observer.wait(AFTER / RATE + TARGET_S)
    twists = [(sent.time_s, sent.moving) for sent in rig.sent]
    latest_s = max(lateness(commands, forearm.holds) for commands in (twists, grips))
    return Outcome(lifted, elapsed_s, len(forearm.holds), by_service, tuple(stops), latest_s)


def run(data: str, scheme: str) -> bool:
    people, timings = held_postures(Path(data).expanduser()), Path(data, "arrivals.npz").expanduser()
    arrivals = worst_first(timings) if timings.exists() else []  # So that the worst are among those played.
    link = "real arrival times" if arrivals else f"a perfect link, since there is no {timings}"
    print(f"Real EMG and {link}; scripted operator and orientation; virtual dongle, simulated arm.")
    print(f"{'person':10}{'lifted':>8}{'s':>6}{'holds':>7}{'latest ms':>11}{'set_mode':>10}  stops", flush=True)
    outcomes = []
    for number, (name, tables) in enumerate(people.items()):
        print(f"driving as {name}", file=sys.stderr)
        schedule = end_to_end(islice(cycle(arrivals), number, None, len(people))) if arrivals else perfect()
        outcomes.append(each := pick_up(Person(tables), schedule, scheme=scheme))
        row = f"{'yes' if each.lifted else 'no':>8}{each.seconds:6.0f}{each.holds:7}{1000 * each.latest_s:11.0f}"
        print(f"{Path(name).name:10}{row}{each.by_service:10}  {', '.join(each.stops)}", flush=True)
    return report(
        Figure(
            "people who lifted the object", sum(o.lifted for o in outcomes), least=round(TARGET_SHARE * len(people))
        ),
        Figure("  without set_mode", sum(o.lifted and not o.by_service for o in outcomes)),
        Figure("latest motion after a hold's end, ms", 1000 * max(o.latest_s for o in outcomes), most=1000 * TARGET_S),
    )
