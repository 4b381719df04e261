"""Runs the driver, and keeps every signal from it until the bridge has ended.

A signalled driver stops listening at once and sends the arm no zero. So it runs in a session of its
own, out of the terminal's reach, and is told to end only when the bridge has stopped the arm and
given it back.

    python -m bringup.keeper BRIDGE_PARAMETER_FILE COMMAND...
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from teleop_common.processes import LAUNCHER_PID, interruptions, node_environment

POLL_S = 0.05
# The bridge gives up handing back sooner than this.
BRIDGE_S = 4.0
# For the watchdog to stop the arm, if the bridge was killed: its zeros, and then its switch of controllers.
ZERO_S = 0.8
DRIVER_S = 5.0
LONGEST_S = BRIDGE_S + ZERO_S + DRIVER_S


def kept(bridge_file: Path, command: Sequence[str] = ()) -> list[str]:
    """The bridge is known by its parameter file, which no other process has."""
    return [sys.executable, "-m", "bringup.keeper", str(bridge_file), *command]


def _bridge_runs(bridge_file: str) -> bool:
    """One that has ended, and not yet been waited for, has no command line."""
    lines = (
        process.info["cmdline"] or [] for process in psutil.process_iter(["cmdline"]) if process.pid != os.getpid()
    )
    return any(bridge_file in words for words in lines)


def main(bridge_file: str, *command: str) -> int:
    with suppress(OSError):
        os.setsid()  # A kill aimed at the launcher's whole process group must not take this too.
    launcher = int(os.environ.get(LAUNCHER_PID, os.getppid()))
    with interruptions() as signals:
        driver = subprocess.Popen(
            command, env=os.environ | node_environment(), stdin=subprocess.DEVNULL, start_new_session=True
        )
        while driver.poll() is None and not signals and os.getppid() == launcher:
            time.sleep(POLL_S)
        if driver.poll() is None:
            deadline = time.monotonic() + BRIDGE_S
            while _bridge_runs(bridge_file) and time.monotonic() < deadline:
                time.sleep(POLL_S)
            time.sleep(ZERO_S)
            driver.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                driver.wait(DRIVER_S)
        with suppress(ProcessLookupError):
            os.killpg(driver.pid, signal.SIGKILL)
        status = driver.wait()
        return status if status >= 0 else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
