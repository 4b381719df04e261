"""Mapper, bridge, watchdog and the simulated arm in one process, joined as their nodes join them."""

import math
from collections import deque

import numpy as np

from arm_control.bridge import Bridge
from arm_control.manager_client import POLL_S
from arm_control.settings import BridgeSettings, WatchdogSettings
from arm_control.watchdog import Watchdog
from command_mapper.mapper import Mapper
from command_mapper.settings import MapperSettings
from helpers import at
from teleop_common.poses import pose_values
from teleop_common.signals import EmgBlock
from teleop_common.stops import MOTION_FAULTS, Reported, Stop
from teleop_simulation.arm.driver import TRAJECTORY, simulated_arm
from teleop_simulation.arm.robot import Firmware
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.person.forearm import Forearm
from teleop_simulation.world.scene import Scene

TICK_S = 0.01
NOISE_RAD = 3e-5


class Station:
    """The test turns the clock, and is the operator. A node is out while its name is in `dead` or `frozen`."""

    def __init__(self, profile, seed=0, lag_s=0.0, robot="gen3_7dof", spawn_delay_s=0.0, mapper=None, **bridge):
        self.settings = BridgeSettings.from_mapping({"robot": robot} | bridge)
        watchdog = WatchdogSettings(
            robot=robot, trajectory_controller=self.settings.trajectory_controller, output=self.settings.output
        )
        self._makers = {
            "mapper": lambda: Mapper(MapperSettings(band_direction="wrist", **mapper or {}), profile),
            "bridge": lambda: Bridge(self.settings),
            "watchdog": lambda: Watchdog(watchdog),
        }
        simulator = SimulatorSettings.from_mapping({"robot": robot, "spawn_delay_s": spawn_delay_s})
        self.arm = simulated_arm(simulator, Scene("empty", ""), Firmware(lag_s=lag_s))
        self.forearm, self._chance = Forearm(seed), np.random.default_rng(seed)
        self.dead, self.frozen = set(), set()
        for name in self._makers:
            self.start(name)
        self.ticks, self._index, self._news = 0, 0, None
        # Each may change a signal, or return None to lose it. `on_joints` returns any number of messages.
        self.on_emg = self.on_imu = lambda signal: signal
        self.on_joints = lambda names, positions: [(names, positions)]
        self.jog = np.zeros(3)
        # The controller manager's requests, each with who is to hear of it; and the answer that is on its way.
        self._requests, self._answer = deque(), None
        # The tool's true place at every tick, and every reason that the bridge has given.
        self.path, self.reasons = [], set()
        self.alarm = False
        self.wait(1.0)

    @property
    def now(self):
        return at(self.ticks * TICK_S)

    @property
    def reason(self):
        return self.command.stop.word if self.command.stop else ""

    def runs(self, name):
        return name not in self.dead | self.frozen

    def start(self, name):
        setattr(self, name, self._makers[name]())
        self.dead.discard(name)

    def kill(self, name):
        self.dead.add(name)
        if name == "bridge":
            self.watchdog.on_death_of_bridge(self.now)
        else:
            self.bridge.stop(Stop.MAPPER_SILENT if name == "mapper" else Stop.WATCHDOG_SILENT)

    def request(self, activate, deactivate=(), asker=None):
        """A STRICT switch of controllers; by default another program's."""
        self._requests.append((activate, deactivate, asker))

    def block_writes(self):
        self.request([TRAJECTORY])

    def stop(self):
        self.bridge.stop(Stop.STOP_REQUESTED)
        self.mapper.on_stop(Reported(Stop.STOP_REQUESTED.word))

    def go_home(self):
        self.mapper.go_home(pose_values(self.bridge.home), self.now)

    def arm_it(self, source="jog"):
        self.mapper.use_source(source)
        self.mapper.arm(self.now)
        self.wait(0.8)
        assert self.mapper.armed and self.bridge.in_control
        return self

    def steer(self, *degrees, seconds=1.0):
        self.forearm.squeezing = True
        self.wait(0.6)
        self.forearm.wanted_tilt = np.radians(degrees)
        return self.wait(seconds)

    def press(self, *direction, seconds=1.0):
        self.jog = np.array(direction, dtype=float)
        return self.wait(seconds)

    def let_go(self):
        self.jog, self.forearm.squeezing = np.zeros(3), False

    def wait(self, seconds):
        """How far the tool travelled meanwhile, along its path."""
        first = max(len(self.path) - 1, 0)
        for _ in range(round(seconds / TICK_S)):
            self._tick()
        return self.travel(first)

    def travel(self, first, last=None):
        return float(np.linalg.norm(np.diff(self.path[first:last], axis=0), axis=1).sum())

    def _tick(self):
        self.ticks += 1
        self.arm.clock_s = self.now.clock_s
        self._report()
        self._serve_manager()
        if self.ticks % 2:
            self.alarm = False
            self._step_mapper()
            self._step_bridge()
            self._step_watchdog()
        cycled = self.arm.step(TICK_S)
        self._news = self._chance.normal(self.arm.angles, NOISE_RAD).tolist() if cycled else None
        self.path.append(self.arm.posture.tool[:3, 3])

    def _report(self):
        if not self._news:
            return
        now, names = self.now, [*self.settings.joint_names, self.settings.gripper_joint]
        for each, positions in self.on_joints(names, [*self._news, self.arm.gripper]):
            if self.runs("bridge"):
                self.bridge.robot.on_joints(dict(zip(each, positions, strict=True)), now.clock_s - TICK_S, True, now)
            if self.runs("watchdog"):
                self.watchdog.joints.take(dict(zip(each, positions, strict=True)), now.clock_s - TICK_S, now)
        if self.runs("bridge") and not self.settings.described:
            self.bridge.robot.on_fault(self.arm.reports_fault, now)

    def _serve_manager(self):
        if self.arm.switching:
            return
        if self._answer:
            (asker, ok), self._answer = self._answer, None
            if asker:
                asker.controllers.on_switched(ok)
                asker.controllers.on_listing(self.arm.listing, self.now.steady_s)
        if self._requests:
            activate, deactivate, asker = self._requests.popleft()
            self._answer = asker, not self.arm.switch(activate, deactivate, True)
            return
        for phase, name in enumerate(("bridge", "watchdog"), 1):
            if self.runs(name) and self.ticks % round(POLL_S / TICK_S) == 7 * phase:
                getattr(self, name).controllers.on_listing(self.arm.listing, self.now.steady_s)

    def _step_mapper(self):
        imu, emg = self.on_imu(self.forearm.imu(2 * TICK_S)), self.on_emg(self.forearm.emg(4))
        self._index += 4
        if not self.runs("mapper"):
            return
        mapper, now = self.mapper, self.now
        if imu is not None:
            mapper.on_imu(imu, now.clock_s, now)
        if emg is not None:
            mapper.on_emg(EmgBlock(self._index, emg, 200.0), now.clock_s, False, now)
        if mapper.jogging:
            mapper.jog.press(self.jog, now.clock_s, now)
        self.command = mapper.step(now)
        if self.runs("bridge"):
            self.bridge.on_twist(self.command.velocity[:6], self.settings.base_frame, now.clock_s, now)
            self.bridge.on_gripper_rate(self.command.velocity[6], now.clock_s, now)
            self.bridge.on_teleop_state(mapper.armed, True, now.clock_s, now)

    def _step_bridge(self):
        if not self.runs("bridge"):
            return
        bridge, now = self.bridge, self.now
        self.output = output = bridge.step(now)
        self.arm.command(output.command)
        if output.gripper_goal is not None:
            self.arm.gripper_goal = self.settings.arm.gripper.position_at(output.gripper_goal)
        self._follow_up(bridge, output.switch)
        self.reasons.add(output.stop)
        if self.runs("watchdog"):
            self.watchdog.on_bridge(now.clock_s, output.stop.word if output.stop else "", bridge.in_control, now)
        if self.runs("mapper"):
            self.mapper.on_arm_state(output.stop and Reported(output.stop.word), now)
            if output.stop in MOTION_FAULTS:
                self.mapper.on_stop(Reported(output.stop.word))
            elif not output.stop:
                self.mapper.on_tool(np.append(bridge.robot.posture.pose, bridge.robot.gripper or 0.0))

    def _step_watchdog(self):
        if self.runs("watchdog"):
            duty = self.watchdog.step(self.now)
            if duty.command is not None:
                self.arm.command(duty.command)
            self._follow_up(self.watchdog, duty.switch)
            if self.runs("bridge"):
                self.bridge.on_watchdog(duty.holding, self.now)

    def _follow_up(self, node, switch):
        if switch:
            self.request(switch.activate, switch.deactivate, node)
        if node.brake.alarm:
            self.alarm = True
            self.mapper.on_runaway(self.now)


def stray(positions, every_s=0.1):
    """For `on_joints`, beside a station: a second publisher of the same joints, with fixed positions."""

    def add_to(station):
        sent_s = [-math.inf]

        def on_joints(names, true):
            if station.now.steady_s - sent_s[0] < every_s:
                return [(names, true)]
            sent_s[0] = station.now.steady_s
            return [(names, true), (names, [*positions, 0.0])]

        station.on_joints = on_joints

    return add_to
