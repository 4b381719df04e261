"""The real nodes between a virtual armband and the simulated arm, with the driver's topic on tap."""

from __future__ import annotations

import math
import os
import subprocess
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from controller_manager_msgs.srv import SwitchController
from geometry_msgs.msg import Twist
from gesture_msgs.msg import Scene
from rosgraph_msgs.msg import Clock
from trajectory_msgs.msg import JointTrajectory

from arm_control.settings import BridgeSettings
from bringup.graph import OPERATOR_SIDE, ROBOT_SIDE, Plan, plan
from bringup.graph.parameters import resolve
from bringup.nodes import program
from bringup.observer import Observer
from bringup.starter import DOMAINS, Starter, private_domain
from gesture_recognizer.profile.file import save_profile
from gesture_recognizer.training import train
from teleop_bench.track import Track
from teleop_common import messages
from teleop_common.errors import Failure
from teleop_common.realtime import set_priority
from teleop_common.timing import TICK_S
from teleop_simulation.arm.driver import TRAJECTORY, TWIST
from teleop_simulation.band.amplifier import Amplifier, LslAmplifier
from teleop_simulation.band.virtual_myo import PRIORITY, VirtualDongle, VirtualMyo
from teleop_simulation.person.forearm import record_takes

START_S = 40.0
FULL_TILT = math.radians(32)


@dataclass(frozen=True)
class Sent:
    """A command as the driver received it."""

    time_s: float
    moving: bool
    # When it brakes the arm by itself, unless another has come. A twist never does.
    brakes_s: float = math.inf


def spare_domains() -> list[int]:
    return [domain for domain in range(DOMAINS - 1, 50, -1) if str(domain) != os.environ.get("ROS_DOMAIN_ID")]


class Rig:
    """A context manager. The virtual band passes for a live one, so the rig keeps to a domain and a
    namespace of its own, on this computer, where no real driver listens.
    """

    def __init__(
        self,
        own_clock: bool = False,
        own_launcher: bool = False,
        myo: VirtualMyo | None = None,
        keep_all: bool = False,
        **arguments: str,
    ) -> None:
        """`own_clock` puts the nodes on a ROS clock that can be set; `own_launcher` leaves all but
        the simulator to `launch`. `keep_all` keeps every twist. `arguments` are those of sim.launch.py.
        """
        self._own_clock, self._own_launcher, self._arguments = own_clock, own_launcher, arguments
        self.myo = myo or VirtualMyo()
        self.sent: deque[Sent] = deque(maxlen=None if keep_all else 2000)
        self.clock_offset_s = 0.0
        self._settled = False
        self._track: Track | None = None
        self._switcher: Any = None
        self.launcher: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Rig:
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            self.domain = stack.enter_context(private_domain(spare_domains()))
            self.log_file = stack.enter_context(open(folder / "log", "a+"))
            self.dongle = VirtualDongle(self.myo, folder / "port")
            # Whichever band the nodes listen to.
            self.band: VirtualDongle | LslAmplifier = self.dongle
            if lsl := self._arguments.get("source") == "lsl":
                self.dongle.unplug()
                self.band = LslAmplifier(self.myo.forearm)
                stack.callback(self.band.unplug)
                self._arguments |= {"motion_stream": "IMU"}
            else:
                stack.callback(self.dongle.unplug)
            if "profile" not in self._arguments:
                takes = list(map(Amplifier(0).take, record_takes())) if lsl else record_takes()
                save_profile(train(takes).profile, folder / "profile")
            (folder / "config").write_text("mapper: {ros__parameters: {band_direction: wrist}}")
            self.words = {name: str(folder / name) for name in ("profile", "config", "port")}
            self.words |= {"source": "dongle", "namespace": f"rig_{os.getpid()}"} | self._arguments
            graph = self._plan(
                {"console": "false", "last_minute": "false", "data_dir": str(folder / "data")} | self.words
            )
            os.environ.update(graph.environment)
            self.observer = stack.enter_context(Observer(self.domain, graph.namespace))
            self.robot = BridgeSettings.from_mapping(resolve("sim", self.words)[1]["kinova_bridge"])
            self.observer.listen(Twist, "twist_controller/commands", self._on_twist)
            topic = f"{self.robot.trajectory_controller or TRAJECTORY}/joint_trajectory"
            self.observer.listen(JointTrajectory, topic, self._on_trajectory)
            if self._own_clock:
                stack.callback(self._start_clock())
            graph = graph.only("arm_simulator") if self._own_launcher else graph
            sim_time = ["-p", "use_sim_time:=true"] * self._own_clock
            self.starter = stack.enter_context(
                Starter(graph, {"ROS_DOMAIN_ID": str(self.domain)}, self.log_file, sim_time)
            )
            stack.callback(self._end_launcher)
            stack.callback(set_priority, 0, inherited=False)
            set_priority(PRIORITY, inherited=False)
            self._stack = stack.pop_all()
        return self

    def _plan(self, words: dict[str, str]) -> Plan:
        return plan("sim", words)

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def _start_clock(self) -> Callable[[], None]:
        publisher = self.observer.node.create_publisher(Clock, "/clock", messages.LATEST)
        over = threading.Event()

        def tick() -> None:
            while not over.wait(0.005):
                publisher.publish(Clock(clock=messages.to_stamp(time.time() + self.clock_offset_s)))

        thread = threading.Thread(target=tick)
        thread.start()

        def stop() -> None:
            over.set()
            thread.join()

        return stop

    def launch(self) -> None:
        """Start `myoteleop teleop` against the simulator."""
        flags = [f"--{name}={word}" for name, word in self.words.items()]
        # A folder of its own, since this rig holds the domain's lock and a killed launcher cannot tidy up.
        environment = os.environ | {"ROS_DOMAIN_ID": str(self.domain), "TMPDIR": str(self.dongle.port.parent)}
        self.launcher = subprocess.Popen(
            [*program("bringup", "myoteleop"), "teleop", "--no-console", "--no-last-minute", *flags],
            env=environment,
            stdin=subprocess.DEVNULL,
            stderr=self.log_file,
        )

    def _end_launcher(self) -> None:
        if self.launcher:
            self.launcher.terminate()
            self.launcher.wait()

    def _on_twist(self, twist: Any) -> None:
        linear, angular = messages.xyz(twist.linear), messages.xyz(twist.angular)
        self.sent.append(Sent(time.monotonic(), bool(linear.any() or angular.any())))

    def _on_trajectory(self, trajectory: Any) -> None:
        """Its first point is only where the arm is now."""
        kept_s = [point.time_from_start.nanosec * 1e-9 for point in trajectory.points[1:] if any(point.velocities)]
        self.sent.append(Sent(now_s := time.monotonic(), bool(kept_s), now_s + max(kept_s, default=0.0)))

    def track_tool(self) -> Track:
        """Where the arm really is from now on, whatever its joint states say."""
        if not self._track:
            self._track = track = Track()
            self.observer.listen(Scene, "scene", lambda scene: track.note(messages.xyz(scene.tool.position)))
        return self._track

    def switch(self, activate: list[str], deactivate: list[str]) -> bool:
        """Asks the controller manager, as another program might. Returns whether it agreed."""
        self._switcher = self._switcher or self.observer.node.create_client(
            SwitchController, "controller_manager/switch_controller"
        )
        request = SwitchController.Request(
            activate_controllers=activate,
            deactivate_controllers=deactivate,
            strictness=SwitchController.Request.STRICT,
            activate_asap=True,
        )
        if not (response := self.observer.ask(self._switcher, request, 10.0)):
            raise Failure("the controller manager did not answer")
        return response.ok

    def block_writes(self) -> None:
        """Has Kinova's driver refuse a switch, after which no command reaches the arm. Another arm is made to stall."""
        if self.robot.described:
            self.observer.call("arm_simulator/raise_fault")
            self.observer.wait(0.1)  # So that the commands have run ahead of it.
        elif self.switch([TRAJECTORY if self.robot.output == "kortex" else TWIST], []):
            raise Failure("the driver did not refuse to run both motion controllers")

    def unblock_writes(self) -> None:
        """Under trajectories. Under twists the bridge or the watchdog must have done this, to stop the arm."""
        if self.robot.described:
            self.observer.call("arm_simulator/clear_fault")
        else:
            self.switch([TRAJECTORY], [TRAJECTORY])

    @property
    def log(self) -> str:
        """All that the nodes have told the operator."""
        return Path(self.log_file.name).read_text()

    @property
    def moving(self) -> bool:
        return bool(self.sent) and self.sent[-1].moving and time.monotonic() < self.sent[-1].brakes_s + TICK_S

    def need(self, what: str, until: Callable[[], object], limit_s: float = START_S) -> None:
        if not self.observer.wait(limit_s, until):
            raise Failure(f"{what} did not happen within {limit_s:g} s. The nodes said:\n{self.log[-2000:]}")

    def relax(self) -> None:
        self.myo.forearm.squeezing, self.myo.forearm.wanted_tilt = False, np.zeros(3)

    def arm(self) -> None:
        self.relax()
        observer = self.observer

        def armed() -> bool:
            return observer.call("arm", 0.5)[0] and observer.wait(1.0, lambda: observer.teleop.armed)

        self.need(
            "the graph", lambda: observer.arm and observer.teleop and (self.sent or self.robot.output == "joints")
        )
        self._settled = self._settled or observer.settle(OPERATOR_SIDE + ROBOT_SIDE, START_S)
        self.need("arming", lambda: armed() or observer.wait(0.05))

    def drive(self) -> None:
        """Arm, squeeze, and steer sideways towards the middle of the workspace, until the arm moves."""
        observer, forearm = self.observer, self.myo.forearm
        for _ in range(5):
            self.arm()
            forearm.squeezing = True
            if observer.wait(3.0, lambda: observer.teleop.clutch_engaged and observer.arm and observer.arm.in_control):
                observer.wait(0.05)
                forearm.wanted_tilt = np.array([0, 0, math.copysign(FULL_TILT, -observer.arm.tool.position.y)])
                if observer.wait(2.0, lambda: self.moving):
                    return
        self.need("motion", lambda: self.moving, 0.1)
