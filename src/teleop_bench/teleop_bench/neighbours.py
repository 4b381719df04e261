"""Other ROS programs start, freeze and die beside the graph. The twist must not wait for them."""

import os
import random
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise

from bringup.transport import PROFILE, RANGE
from teleop_bench.neighbour import TOPICS
from teleop_bench.report import Figure, report
from teleop_bench.rig import Rig

TARGET_S = 0.1


@contextmanager
def neighbour(
    rig: Rig, settings: Mapping[str, str], prefix: Sequence[str] = (), service: str = ""
) -> Iterator[tuple[subprocess.Popen[bytes], Callable[[], set[str]]]]:
    """The process, and a function that gives what it has heard. It is killed at the end."""
    environment = {name: value for name, value in os.environ.items() if name not in (PROFILE, RANGE)}
    environment |= {"ROS_DOMAIN_ID": str(rig.domain), **settings}
    command = [*prefix, sys.executable, "-m", "teleop_bench.neighbour", rig.observer.node.get_namespace(), service]
    with tempfile.TemporaryFile() as said, subprocess.Popen(command, env=environment, stdout=said) as process:
        try:
            yield process, lambda: set(os.pread(said.fileno(), 4096, 0).decode().split())
        finally:
            process.kill()


def disturb(rig: Rig, rounds: int, settings: Mapping[str, str]) -> float:
    """The longest gap between twists, while armed. Every other neighbour hears all before it is frozen."""
    rig.arm()
    rig.sent.clear()
    for number in range(rounds):
        with neighbour(rig, settings) as (process, heard):
            if number % 2:
                rig.observer.wait(random.uniform(0.3, 1.2))
            else:
                rig.need("a neighbour hearing every topic", lambda: heard() == set(TOPICS))
            process.send_signal(signal.SIGSTOP)
            rig.observer.wait(0.5)
    rig.observer.wait(0.5)
    return max(b.time_s - a.time_s for a, b in pairwise(rig.sent))


def run(rounds: int) -> bool:
    with Rig(keep_all=True) as rig:
        # This range has shared memory, as the default has, but does not announce itself to the network.
        gap_s = disturb(rig, rounds, {RANGE: "LOCALHOST"})
        disarmed = not rig.observer.teleop.armed
    print(f"Synthetic operator, virtual dongle, simulated arm; {rounds} programs started, frozen and killed.")
    return report(
        Figure("longest gap between twists, ms", 1000 * gap_s, most=1000 * TARGET_S),
        Figure("disarmed", disarmed, most=0),
    )
