"""The console's frame rate in a real browser, and what it adds to control latency."""

import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray

from teleop_bench.latency import Stopwatch
from teleop_bench.report import Figure, report
from teleop_bench.rig import Rig
from teleop_common import messages
from teleop_common.errors import InputError

ROUNDS = 3
QUIET_BROWSER = (
    "--disable-gpu",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


def find_browser() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def _page(browser: str, url: str) -> Iterator[None]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        command = [browser, "--headless", *QUIET_BROWSER, "--window-size=1366,768", f"--user-data-dir={folder}", url]
        command += ["--no-sandbox"] * (os.geteuid() == 0)
        with subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True
        ) as process:
            try:
                yield
            finally:
                os.killpg(process.pid, signal.SIGKILL)


def run(duration_s: float) -> bool:
    """With the console and a page, and with neither, in turn."""
    if not (browser := find_browser()):
        raise InputError("this benchmark needs Chromium or Chrome")
    delays: dict[bool, list[float]] = {True: [], False: []}
    drawn: list[tuple[float, int]] = []
    rates = []

    def on_diagnostics(message: Any) -> None:
        counts = [int(v.value) for status in message.status for v in status.values if v.key == "frames_drawn"]
        drawn.extend((messages.stamp_of(message), count) for count in counts if count)

    with Rig(console="true") as rig:
        stopwatch = Stopwatch(rig)
        rig.observer.listen(DiagnosticArray, "/diagnostics", on_diagnostics)
        for number in range(ROUNDS):
            drawn.clear()
            rig.need("the console", lambda number=number: rig.log.count("#token") > number)  # type: ignore[misc]
            with _page(browser, re.findall(r"open (\S+)#token", rig.log)[-1]):
                rig.need("the page", lambda: len(drawn) > 4)
                first = drawn[-1]
                delays[True] += stopwatch.drive_for(duration_s / ROUNDS)
                rates.append((drawn[-1][1] - first[1]) / (drawn[-1][0] - first[0]))
            rig.starter.processes["console"].terminate()
            rig.observer.wait(1.5)
            delays[False] += stopwatch.drive_for(duration_s / ROUNDS)
            rig.starter.start("console")
    watched, alone = (1000 * np.median(delays[shown]) for shown in (True, False))
    print("Synthetic operator, virtual dongle, simulated arm; headless Chromium on the same computer, while driving.")
    return report(
        Figure("frames drawn a second", np.mean(rates), least=30),
        Figure("IMU bytes to driver twist, median ms", alone),
        Figure("  with the console and its page", watched),
        Figure("  added", watched - alone, most=1),
    )
