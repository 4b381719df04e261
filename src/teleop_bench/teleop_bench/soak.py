"""Driving and gesturing for a long time, watching for stops without a cause and for growing memory."""

import sys
import time
from itertools import cycle
from pathlib import Path

import numpy as np
import psutil

from teleop_bench.latency import sway
from teleop_bench.load import busy
from teleop_bench.report import Figure, report
from teleop_bench.rig import Rig
from teleop_simulation.band.radio import RadioMyo, end_to_end, worst_first

# Each pair toggles something and toggles it back.
GESTURES = ("finger_gun", "snap", "snap", "finger_gun", "flexion", "flexion")
WARM_UP_SHARE = 0.2


def _exercise(rig: Rig, gesture: str) -> None:
    observer, forearm = rig.observer, rig.myo.forearm
    forearm.squeezing = True
    observer.wait(1.0)
    if observer.teleop.mode == "arm":
        sway(rig, 5.0)
    elif observer.teleop.mode == "finger":
        forearm.wanted_tilt = np.array([0.5 if observer.arm.gripper < 0.5 else -0.5, 0, 0])
        observer.wait(3.0)
    rig.relax()
    observer.wait(1.2)
    forearm.start_gesture(gesture)
    observer.wait(2.0)


def run(duration_s: float, arrivals: str = "") -> bool:
    """`arrivals` is a file of real arrival times. A backlog in those is a cause to stop."""
    stops = caused = made = 0
    radio = RadioMyo(end_to_end(cycle(worst_first(Path(arrivals))))) if arrivals else None
    with Rig(myo=radio) as rig, busy() as conditions:
        rig.arm()
        nodes = {name: psutil.Process(process.pid) for name, process in rig.starter.processes.items()}
        warm: dict[str, int] = {}
        began_s, gestures = time.monotonic(), cycle(GESTURES)
        while (elapsed_s := time.monotonic() - began_s) < duration_s:
            if elapsed_s <= WARM_UP_SHARE * duration_s:
                warm = {name: node.memory_info().rss for name, node in nodes.items()}
            exercised_s = radio.time_s if radio else 0.0
            _exercise(rig, next(gestures))
            made += 1
            if not rig.observer.teleop.armed:
                backlog = radio is not None and radio.stale_at_s >= exercised_s
                stops, caused = stops + (not backlog), caused + backlog
                why = rig.observer.teleop.stop_reason + ", in a backlog" * backlog
                print(f"stopped after {elapsed_s:.0f} s: {why}", file=sys.stderr)
                rig.arm()
        growth = {name: (node.memory_info().rss - warm[name]) / 2**20 for name, node in nodes.items()}
        known = sum(gesture.label != "unknown" for gesture in rig.observer.gestures)
    print(f"Synthetic operator, virtual dongle, simulated arm; {duration_s:g} s, {known} of {made} gestures known.")
    print(f"{'Real' if radio else 'Perfect'} arrival times, {conditions}.")
    return report(
        Figure("stops for a backlog", caused),
        Figure("stops without a cause", stops, most=0),
        *(Figure(f"{name}, MiB grown after the first fifth", mib, most=5) for name, mib in growth.items()),
    )
