"""The time from an IMU sample to the driver's twist, beside a bare relay; and the processor time of the graph."""

import math
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from typing import Any

import numpy as np
import psutil
from geometry_msgs.msg import Twist
from sensor_msgs.msg import Imu

from teleop_bench.report import Figure, report
from teleop_bench.rig import FULL_TILT, Rig
from teleop_common import messages
from teleop_common.processes import node_environment

SWING_S = 1.5


def sway(rig: Rig, duration_s: float) -> None:
    """Keep a driven arm moving to and fro."""
    until_s = time.monotonic() + duration_s
    while time.monotonic() < until_s:
        rig.myo.forearm.wanted_tilt = np.array([0, 0, math.copysign(FULL_TILT, -rig.observer.arm.tool.position.y)])
        rig.observer.wait(min(SWING_S, until_s - time.monotonic()))


class Stopwatch:
    """Times each IMU sample from the dongle's port to the driver's topic."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._delays: dict[float, float] = {}
        rig.observer.listen(Twist, "twist_controller/commands", self._on_twist)

    def _on_twist(self, _: Any) -> None:
        sent_s = self._rig.band.imu_sent_s
        self._delays.setdefault(sent_s, time.monotonic() - sent_s)

    def drive_for(self, duration_s: float) -> list[float]:
        rig = self._rig
        if not rig.moving:
            rig.drive()
        self._delays.clear()
        sway(rig, duration_s)
        rig.need("unbroken driving", lambda: rig.observer.teleop.armed, 0.1)
        return list(self._delays.values())


def _processor_percent(rig: Rig, duration_s: float) -> float:
    rig.drive()
    nodes = [psutil.Process(process.pid) for name, process in rig.starter.processes.items() if name != "arm_simulator"]
    for node in nodes:
        node.cpu_percent()
    sway(rig, duration_s)
    rig.need("unbroken driving", lambda: rig.observer.teleop.armed, 0.1)
    return sum(node.cpu_percent() for node in nodes)


def _delays(rig: Rig, duration_s: float) -> tuple[list[float], list[float]]:
    """The graph's, and those of a relay of three hops, as from armband to mapper to bridge to driver.

    They take turns, since a computer's speed drifts. The graph drives on during the relay's.
    """
    observer, stopwatch = rig.observer, Stopwatch(rig)
    topics = [f"{observer.node.get_namespace()}/hop{n}" for n in range(3)]
    environment = os.environ | node_environment() | {"ROS_DOMAIN_ID": str(rig.domain)}
    publisher = observer.node.create_publisher(Imu, topics[0], messages.LATEST)
    ours: list[float] = []
    bare: list[float] = []
    observer.listen(Imu, topics[2], lambda message: bare.append(time.monotonic() - messages.stamp_of(message)))

    def send() -> None:
        message = Imu()
        messages.set_stamp(message, time.monotonic())
        publisher.publish(message)

    with ExitStack() as stack:
        for hop in range(2):
            command = [sys.executable, "-m", "teleop_bench.relay", *topics[hop : hop + 2]]
            relay = stack.enter_context(subprocess.Popen(command, env=environment))
            stack.callback(relay.terminate)
        timer = observer.node.create_timer(0.0203, send)  # Off the band's beat, so that the two do not lock in step.
        rig.need("the relay", lambda: bare)
        bare.clear()
        for _ in range(math.ceil(duration_s / SWING_S)):
            sway(rig, SWING_S)
            timer.cancel()
            ours += stopwatch.drive_for(SWING_S)
            timer.reset()
    return ours, bare


def run(duration_s: float, source: str) -> bool:
    with Rig(source=source) as rig:
        percent = _processor_percent(rig, duration_s)
        ours, bare = _delays(rig, duration_s)
    band = "16 raw channels at 2 kHz over LSL" if source == "lsl" else "virtual dongle"
    print(f"Synthetic operator, {band}, simulated arm; {len(ours)} samples while driving.")
    return report(
        Figure("IMU bytes to driver twist, median ms", 1000 * np.median(ours), most=5),
        Figure("  99th percentile ms", 1000 * np.percentile(ours, 99)),
        Figure("bare relay of three hops, median ms", 1000 * np.median(bare)),
        Figure("ratio of the medians", np.median(ours) / np.median(bare), most=2),
        Figure("graph without the simulator, % of a core", percent),
    )
