"""Starting a plan's nodes as processes, for computers without `ros2 launch`."""

from __future__ import annotations

import fcntl
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from bringup import keeper
from bringup.graph import NodePlan, Plan
from bringup.nodes import program
from teleop_common.errors import InputError
from teleop_common.processes import node_environment

# Higher domains' ports fall among Linux's ephemeral ones.
DOMAINS = 101
PATIENCE_S = keeper.LONGEST_S + 1


@contextmanager
def private_domain(candidates: Sequence[int] | None = None) -> Iterator[int]:
    """A DDS domain that no other run of ours is on, so that two at once cannot drive each other's arms."""
    chosen = os.environ.get("ROS_DOMAIN_ID", "")
    if candidates is None:
        if chosen and not (chosen.isdecimal() and int(chosen) <= 232):
            raise InputError(f"ROS_DOMAIN_ID must be a number from 0 to 232, not {chosen!r}")
        candidates = [int(chosen)] if chosen else range(DOMAINS)
    for domain in candidates:
        with open(Path(tempfile.gettempdir(), f"myoteleop-{os.getuid()}-domain-{domain}.lock"), "a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield domain
            return
    raise InputError(
        f"myoteleop is already running on ROS domain {candidates[-1]}; end it, or set another ROS_DOMAIN_ID"
    )


class Starter:
    """A context manager: leaving it ends every node. Nodes also end by themselves if this process dies."""

    def __init__(
        self,
        plan: Plan,
        environment: Mapping[str, str],
        output: IO[Any] | None = None,
        ros_arguments: Sequence[str] = (),
    ) -> None:
        self._plan, self._output, self._ros_arguments = plan, output or sys.stderr, ros_arguments
        console = {"RCUTILS_CONSOLE_OUTPUT_FORMAT": "{name}: {message}"}
        self._environment = {**console, **os.environ, **plan.environment, **node_environment(), **environment}
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self._mourned: set[str] = set()

    def __enter__(self) -> Starter:
        try:
            if self._plan.driver:
                self._spawn("driver", self._plan.driver_command())
            for node in self._plan.nodes:
                self.start(node.name)
            if self._plan.rviz:
                self._spawn("rviz2", self._plan.rviz)
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self, name: str) -> None:
        if name in self.processes:
            _end([self.processes[name]])
        node: NodePlan = next(node for node in self._plan.nodes if node.name == name)
        command = [*program(node.package, node.name), "--ros-args", "--params-file", str(node.parameter_file)]
        command += ["--disable-external-lib-logs", "-r", f"__ns:={self._plan.namespace or '/'}", *self._ros_arguments]
        self._spawn(name, command)

    def _spawn(self, name: str, command: Sequence[str]) -> None:
        # In a session of its own, a node that is still importing cannot be hit by the terminal's Ctrl-C.
        self.processes[name] = subprocess.Popen(
            command,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=self._output,
            start_new_session=True,
        )

    def outcome(self) -> int | None:
        """The run's exit status once it is over. After any other death the rest hold the arm still."""
        if "driver" in self.processes and not self.runs("driver"):
            print("the driver has ended", file=self._output, flush=True)
            return 1
        for node in self._plan.nodes:
            status = self.processes[node.name].poll()
            if status is not None and (node.ends_run or status == 2):
                return status if status >= 0 else 1
            if status is not None and node.name not in self._mourned and (status or node.name != "synthetic_operator"):
                self._mourned.add(node.name)
                print(f"{node.name} has ended, with status {status}", file=self._output, flush=True)
        return None

    def runs(self, name: str) -> bool:
        return self.processes[name].poll() is None

    @property
    def lost_a_node(self) -> bool:
        """Other than the recorder and the camera's, which no run depends on."""
        return bool(self._mourned - {"recorder", "perception", "camera_simulator"})

    def stop(self) -> None:
        """The bridge goes first, so that it can stop the arm and give it back while the rest still run."""
        rest = dict(self.processes)
        first = [rest.pop(name) for name in ("kinova_bridge", "synthetic_operator") if name in rest]
        _end(first)
        _end(list(rest.values()))


def _end(processes: Sequence[subprocess.Popen[bytes]]) -> None:
    for process in processes:
        process.terminate()
        process.send_signal(signal.SIGCONT)
    deadline = time.monotonic() + PATIENCE_S
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(0.0, deadline - time.monotonic()))
        process.kill()
        process.wait()
