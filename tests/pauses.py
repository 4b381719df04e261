"""Telling a failure of the product from a pause of the whole machine.

A pause of 130 ms makes the nodes stop the arm, as they should, and then a test that waits for it to
get somewhere fails. Such a test is run again, but only if a pause was seen, and never once a `promise` broke.
"""

import os
import subprocess
import sys

import pytest

# With the age that a message has anyway, this much can outlast the nodes' timeout.
PAUSE_S = 0.07
SLEEPER = f"""
import os, select, sys, time
os.sched_setaffinity(0, [int(sys.argv[1])])
before = time.monotonic()
print(flush=True)
while not select.select([sys.stdin], [], [], 0.01)[0]:
    if (now := time.monotonic()) - before > {PAUSE_S}:
        os.write(1, b".")
    before = now
"""


class BrokenPromise(AssertionError):
    pass


def promise(kept, *details):
    """Asserts what must hold however the machine pauses, such as that the arm stops."""
    __tracebackhide__ = True
    if not kept:
        raise BrokenPromise(*details)


class Witness:
    """A process on each core that only sleeps, and tells when it woke late. They end with this one."""

    def __init__(self):
        self.sleepers = [
            subprocess.Popen([sys.executable, "-c", SLEEPER, str(core)], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            for core in sorted(os.sched_getaffinity(0))[:4]
        ]
        for sleeper in self.sleepers:
            os.read(sleeper.stdout.fileno(), 1)
            os.set_blocking(sleeper.stdout.fileno(), False)

    def pauses(self):
        """How many the worst core had since the last call."""
        return max(len(sleeper.stdout.read() or b"") for sleeper in self.sleepers)

    def close(self):
        for sleeper in self.sleepers:
            sleeper.communicate()


class Reruns:
    """A pytest plugin, for the tests marked `live`."""

    def __init__(self):
        self.witness = None

    def pytest_collection_modifyitems(self, items):
        for item in items:
            if item.get_closest_marker("live"):
                item.add_marker(pytest.mark.flaky(reruns=2, condition=self.paused, rerun_except=BrokenPromise))

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self, item):
        if item.get_closest_marker("live"):
            self.witness = self.witness or Witness()
            self.witness.pauses()

    def paused(self):
        return self.witness.pauses() > 0

    def pytest_unconfigure(self):
        if self.witness:
            self.witness.close()
