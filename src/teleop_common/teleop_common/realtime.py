"""Keeping a control node on time on a busy computer: its priority, and a log that cannot hold it up."""

import os
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from teleop_common.parameters import Settings, parameter

# Below the 50 of ros2_control's loop. Equals do not push each other off a core in mid-step, which costs processor
# time. Only the watchdog may, so that no busy node can silence it.
PRIORITIES = {"armband": 43, "mapper": 43, "kinova_bridge": 43, "arm_simulator": 43, "watchdog": 44}
FIX = (
    'run `echo "$USER - rtprio 50" | sudo tee /etc/security/limits.d/myoteleop.conf` and log in again; '
    "in Docker, pass --ulimit rtprio=50"
)
_DRAIN_S = 1.0


@dataclass(frozen=True)
class PrioritySettings(Settings):
    realtime: bool = parameter(True, "Run at real-time priority, where the system allows it")


def _threads() -> list[int]:
    """All of them, those of DDS too: one left behind would hold a lock that the others wait for."""
    return [int(thread) for thread in os.listdir("/proc/self/task")]


def set_priority(priority: int, this_thread_only: bool = False, inherited: bool = True) -> bool:
    """0 is ordinary. `inherited` is by threads and programs started later. Returns whether the system allowed it."""
    try:
        policy = (os.SCHED_FIFO if priority else os.SCHED_OTHER) | (0 if inherited else os.SCHED_RESET_ON_FORK)
        for thread in [0] if this_thread_only else _threads():
            with suppress(ProcessLookupError):
                os.sched_setscheduler(thread, policy, os.sched_param(priority))
    except (AttributeError, OSError):
        return False
    return True


def priority_allowed() -> bool:
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(set_priority, max(PRIORITIES.values()), True).result()


def _priority_of_this_thread() -> int:
    return os.sched_getparam(0).sched_priority if hasattr(os, "sched_getparam") else 0


def keep_priority_from_children() -> None:
    """Programs that this thread starts from now on have ordinary priority."""
    set_priority(_priority_of_this_thread(), this_thread_only=True, inherited=False)


@contextmanager
def ordinary_priority() -> Iterator[None]:
    """For long work in a thread that may have real-time priority."""
    before = _priority_of_this_thread()
    set_priority(0, this_thread_only=True)
    try:
        yield
    finally:
        set_priority(before, this_thread_only=True)


@contextmanager
def unblocking_log() -> Iterator[None]:
    """Puts a pipe before standard error. A terminal that stops reading then costs lines, and no time."""
    if os.name != "posix":
        yield
        return
    real, (reader, writer) = os.dup(2), os.pipe()
    os.set_blocking(writer, False)
    os.dup2(writer, 2)
    os.close(writer)

    def pass_on() -> None:
        while data := os.read(reader, 1 << 16):
            with suppress(OSError):
                while data:
                    data = data[os.write(real, data) :]

    (thread := threading.Thread(target=pass_on, daemon=True)).start()
    try:
        yield
    finally:
        with suppress(OSError):
            sys.stderr.flush()
        os.dup2(real, 2)
        thread.join(_DRAIN_S)
