"""Injecting each fault into a motion, and measuring how long and how far the arm goes on."""

import math
import random
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
import psutil

from arm_control.settings import BridgeSettings
from command_mapper.band.gyro import STUCK_S
from teleop_bench.load import busy
from teleop_bench.rig import Rig
from teleop_common.stops import BAND_SILENCES, Stop
from teleop_common.telling import ENDING_S, SHUTDOWN_S

# Targets for the zero: for silence or a frozen node, for a death, for stale joint states, and for any other fault.
SILENCE_S, DEATH_S, STALE_S, TARGET_S = 0.11, 0.05, 0.16, 0.2
# The target for the arm itself, from the default speed, even if no zero can reach it.
TARGET_M = 0.08
# Under trajectories, the arm stands this soon even with nothing left to stop it.
BOTH_KILLED_S = 0.15
WATCH_S = 1.0
# The terminal is told of a fault a little after the stop.
TOLD_S = ENDING_S + SHUTDOWN_S


@dataclass(frozen=True)
class Fault:
    name: str
    # Present inside the context, and mended on leaving it.
    during: Callable[[Rig], AbstractContextManager[None]]
    # The operator must be told one of these.
    reasons: tuple[Stop, ...]
    target_s: float = TARGET_S
    own_clock: bool = False
    own_launcher: bool = False
    # Whether Kinova's driver has first been made to refuse a switch, and so passes no command on.
    blocked: bool = False
    # The target for the arm itself to stand.
    stands_s: float = math.inf


@dataclass(frozen=True)
class Outcome:
    # Until a zero twist, or until the last trajectory began to brake. Infinite if neither came.
    time_to_zero_s: float
    # From the fault until the arm itself stood.
    time_to_stand_s: float
    travel_m: float
    named: bool
    # With the fault mended and the squeeze still held, it neither moved nor could be armed.
    stayed: bool
    # The processor time that a virtual machine's host withheld while the stop was watched. No priority helps there.
    stolen_s: float


@contextmanager
def _band(names: set[str], rig: Rig) -> Iterator[None]:
    rig.myo.faults = names
    yield
    rig.myo.faults = set()


@contextmanager
def _stuck_while_levelling(rig: Rig) -> Iterator[None]:
    with _band({"imu_stuck"}, rig):
        rig.myo.forearm.wanted_tilt = np.zeros(3)
        yield


@contextmanager
def _letting_go(rig: Rig) -> Iterator[None]:
    """Timed from the opening of the fist, so the clutch's own delay counts."""
    rig.myo.forearm.squeezing = False
    yield
    rig.myo.forearm.squeezing = True
    rig.need("the clutch", lambda: rig.observer.teleop and rig.observer.teleop.clutch_engaged)


@contextmanager
def _services(start: str, mend: str, rig: Rig) -> Iterator[None]:
    rig.observer.call(start)
    yield
    if mend:
        rig.observer.call(mend)


def _robot_fault(rig: Rig) -> AbstractContextManager[None]:
    """Only Kinova's driver reports a fault and can be told to reset it. Another arm just stands."""
    return _services(_RAISE, "arm_simulator/clear_fault" if rig.robot.described else "reset_fault", rig)


@contextmanager
def _clock_jump(rig: Rig) -> Iterator[None]:
    rig.clock_offset_s += random.choice((-1, 1)) * random.uniform(0.3, 30)
    yield


@contextmanager
def _signal(nodes: str, number: int, rig: Rig) -> Iterator[None]:
    processes = {node: rig.starter.processes[node] for node in nodes.split()}
    for process in processes.values():
        process.send_signal(number)
    yield
    if number != signal.SIGSTOP:
        rig.need(f"the end of {nodes}", lambda: all(process.poll() is not None for process in processes.values()))
    for node, process in processes.items():
        if number == signal.SIGSTOP:
            process.send_signal(signal.SIGCONT)
        else:
            rig.starter.start(node)


@contextmanager
def _launcher_killed(rig: Rig) -> Iterator[None]:
    assert rig.launcher
    nodes = psutil.Process(rig.launcher.pid).children()
    rig.launcher.kill()
    yield
    rig.launcher.wait()
    rig.need("the end of the orphaned nodes", lambda: not any(map(_alive, nodes)))
    rig.launch()


def _alive(process: psutil.Process) -> bool:
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


_DEATHS = {
    "armband": BAND_SILENCES,
    "mapper": (Stop.MAPPER_SILENT, Stop.SHUTDOWN),
    "kinova_bridge": (Stop.BRIDGE_SILENT, Stop.SHUTDOWN),
    "watchdog": (Stop.WATCHDOG_SILENT, Stop.STALLED),
}
_TOGGLE, _RAISE = "arm_simulator/toggle_joint_states", "arm_simulator/raise_fault"
_STRAY = "arm_simulator/toggle_stray_joints"
_WHILE_BLOCKED = (
    *(("kinova_bridge", number) for number in (signal.SIGINT, signal.SIGKILL, signal.SIGSTOP)),
    ("watchdog", signal.SIGKILL),
)
FAULTS = (
    *(
        Fault(stop.word, partial(_band, {stop.word}), (stop,), SILENCE_S if stop in BAND_SILENCES else TARGET_S)
        for stop in (Stop.EMG_SILENT, Stop.IMU_SILENT, Stop.EMG_FROZEN, Stop.IMU_FROZEN, Stop.EMG_SATURATED)
    ),
    Fault("armband_silent", partial(_band, {"emg_silent", "imu_silent"}), BAND_SILENCES, SILENCE_S),
    Fault("imu_stuck", _stuck_while_levelling, (Stop.IMU_STUCK,), STUCK_S + SILENCE_S),
    Fault("stray_joint_states", partial(_services, _STRAY, _STRAY), (Stop.JOINT_STATES_IMPOSSIBLE,)),
    Fault("joint_states_stale", partial(_services, _TOGGLE, _TOGGLE), (Stop.JOINT_STATES_STALE,), STALE_S),
    Fault("robot_fault", _robot_fault, (Stop.ROBOT_FAULT,)),
    Fault("stop_requested", partial(_services, "stop", ""), (Stop.STOP_REQUESTED,)),
    *(
        Fault(
            f"{number.name}_{node}",
            partial(_signal, node, number),
            reasons,
            SILENCE_S if number == signal.SIGSTOP else DEATH_S,
        )
        for node, reasons in _DEATHS.items()
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL, signal.SIGSTOP)
    ),
    Fault("blocked_let_go", _letting_go, (Stop.UNCOMMANDED_MOTION,), math.inf, blocked=True),
    Fault("blocked_stop", partial(_services, "stop", ""), (Stop.UNCOMMANDED_MOTION,), blocked=True),
    *(
        Fault(f"blocked_{number.name}_{node}", partial(_signal, node, number), _DEATHS[node], blocked=True)
        for node, number in _WHILE_BLOCKED
    ),
    Fault("clock_jump", _clock_jump, (Stop.CLOCK_JUMP,), own_clock=True),
    Fault("SIGKILL_launcher", _launcher_killed, (Stop.SHUTDOWN,), DEATH_S, own_launcher=True),
)
BOTH_KILLED = Fault(
    "SIGKILL_bridge_and_watchdog",
    partial(_signal, "kinova_bridge watchdog", signal.SIGKILL),
    (Stop.BRIDGE_SILENT,),
    DEATH_S,
    stands_s=BOTH_KILLED_S,
)


def faults_of(robot: BridgeSettings) -> list[Fault]:
    """Under trajectories an arm that commands do not reach stands, where under twists it would run on."""
    if robot.output == "kortex":
        return list(FAULTS)
    changed: dict[str, dict[str, Any]] = {
        # The squeeze is kept, since letting go of an arm that stands already would be no fault.
        "blocked_let_go": {"name": "blocked", "during": lambda _: nullcontext(), "reasons": (Stop.NOT_FOLLOWING,)},
        "blocked_stop": {"reasons": (Stop.STOP_REQUESTED,)},
    }
    if robot.described:
        changed["robot_fault"] = {"reasons": (Stop.NOT_FOLLOWING,), "target_s": math.inf}
    return [BOTH_KILLED, *(replace(fault, **changed.get(fault.name, {})) for fault in FAULTS)]


def inject(rig: Rig, fault: Fault) -> Outcome:
    observer, track = rig.observer, rig.track_tool()
    if fault.own_launcher and not rig.launcher:
        rig.launch()
    for service in (_TOGGLE, _RAISE, _STRAY):  # Connecting to the simulator is no part of the time to stop.
        observer.client(service)
    rig.drive()
    observer.wait(random.uniform(0.1, 0.5))
    if not rig.moving:  # Only a fault during motion is a trial.
        rig.drive()
    if fault.blocked:
        observer.wait(0.3)  # So that the arm is left at full speed.
        rig.block_writes()
    stolen_before_s = psutil.cpu_times().steal
    said, began_s = len(rig.log), time.monotonic()
    with fault.during(rig):
        observer.wait(WATCH_S)
        time_to_stand_s, travel_m = track.stop_after(began_s)
        stolen_s = psutil.cpu_times().steal - stolen_before_s
        named = observer.wait(TOLD_S, lambda: any(reason.word in rig.log[said:] for reason in fault.reasons))
        until_mended = list(rig.sent)
        mended_s, observer.teleop = time.monotonic(), None
    if fault.blocked and rig.robot.output == "joints":
        rig.unblock_writes()

    # Once all is well again, only the missing release and arming are left to hold it.
    def recovered() -> bool:
        armed, reply = observer.call("arm", 0.5)
        return armed or Stop.NEEDS_RELEASE.word in reply or observer.wait(0.05)

    rig.need("the mapper's state", lambda: observer.teleop)
    rig.need("recovery", recovered)
    observer.wait(0.15)
    sent_more = any(sent.moving for sent in rig.sent if sent.time_s > mended_s)
    stayed = not (observer.teleop.armed or sent_more or track.stop_after(mended_s)[1])
    rig.relax()

    last = max(n for n, sent in enumerate(until_mended) if sent.moving)
    braked_s = min([until_mended[last].brakes_s, *(sent.time_s for sent in until_mended[last + 1 :])])
    return Outcome(max(braked_s - began_s, 0.0), time_to_stand_s, travel_m, named, stayed, stolen_s)


def run(trials: int, robot: str = "", urdf: str = "", output: str = "") -> bool:
    words = {name: word for name, word in {"robot": robot, "urdf": urdf, "output": output}.items() if word}
    wanted = faults_of(BridgeSettings.from_mapping(words))
    with busy() as conditions:
        print(f"Synthetic operator, virtual dongle, simulated arm; {conditions}; {trials} trials a fault.")
        print(f"The worst of each: the stop being sent, and the arm standing, due within {1000 * TARGET_M:g} mm.")
        headings = f"{'target ms':>10}{'zero ms':>10}{'stands ms':>10}{'stands mm':>10}{'named':>7}{'stayed':>8}"
        print(f"{'fault':32}{headings}", flush=True)
        passed = True
        for (own_clock, own_launcher), faults in groupby(wanted, lambda fault: (fault.own_clock, fault.own_launcher)):
            with Rig(own_clock, own_launcher, None, False, **words) as rig:
                for fault in faults:
                    passed &= _measure(rig, fault, trials)
    return passed


def _measure(rig: Rig, fault: Fault, trials: int) -> bool:
    print(f"injecting {fault.name}", file=sys.stderr)
    outcomes = [inject(rig, fault) for _ in range(trials)]
    worst_s, worst_m = max(o.time_to_zero_s for o in outcomes), max(o.travel_m for o in outcomes)
    named, stayed = sum(o.named for o in outcomes), sum(o.stayed for o in outcomes)
    stands_s = max(o.time_to_stand_s for o in outcomes)
    met = worst_s <= fault.target_s and stands_s < fault.stands_s and worst_m < TARGET_M and named == stayed == trials
    times = "".join(f"{1000 * each_s:10.0f}" for each_s in (fault.target_s, worst_s, stands_s))
    figures = f"{times}{worst_m * 1000:10.1f}{named:7}{stayed:8}"
    print(f"{fault.name:32}{figures}{'' if met else '  MISSED'}", flush=True)
    for late in (o for o in outcomes if o.time_to_zero_s > fault.target_s):
        print(f"  one trial took {late.time_to_zero_s * 1000:.0f} ms; a host withheld {late.stolen_s * 1000:.0f} ms")
    return met
