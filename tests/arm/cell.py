import numpy as np

from helpers import at
from kinova_arm.bridge import Bridge
from kinova_arm.guard import Guard
from kinova_arm.kinematics import to_driver
from kinova_arm.settings import BridgeSettings
from kinova_arm.solids import as_text
from teleop_simulation.arm.driver import TRAJECTORY, TWIST, SimulatedArm
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.world.scene import Scene

EMPTY = Scene("empty", "")


class Cell:
    """The bridge and the simulated arm, on a clock that the test turns. The test plays the mapper."""

    def __init__(self, robot="gen3_7dof", call_s=0.025, scene="", firmware=None, angles=None, guard=Guard, **settings):
        """Without a `scene`, there is nothing but the arm and the obstacles."""
        shared = {name: settings[name] for name in ("obstacles", "gripper") if name in settings}
        simulator = SimulatorSettings(robot=robot, call_s=call_s, scene=scene, **shared)
        guarded = {"obstacles": as_text(simulator.all_obstacles())} if scene else {}
        self.settings = BridgeSettings(robot=robot, **settings | guarded)
        self.bridge = Bridge(self.settings, guard)
        self.arm = SimulatedArm(simulator, None if scene else EMPTY, firmware, angles)
        self.arm.switch([TWIST], [TRAJECTORY], True)
        self.time_s = self.clock_error_s = self.delay_s = self.rate = 0.0
        self.mapper = self.joints = self.watchdog = self.simulated = self.controller = self.live = self.news = True
        self.armed = self.fault = self.foreseeing = False
        self.frame, self.names, self.poison = "base_link", self.settings.joint_names, 0.0
        self.refusal = ""
        self.run(0.5)
        self.armed = True

    @property
    def position(self):
        return self.arm.posture.tool[:3, 3]

    def run(self, seconds, twist=(0,) * 6):
        sent, bridge = [], self.bridge
        for _ in range(round(seconds / 0.02)):
            self.time_s += 0.02
            now = at(self.time_s, self.clock_error_s)
            if self.joints and self.news:
                names, angles = [self.settings.hand.joint, *self.names], [self.arm.gripper, *self.arm.posture.angles, 0]
                bridge.robot.on_joints(names[::-1], angles[: len(names)][::-1], now.clock_s, self.simulated, now)
                if self.foreseeing:
                    bridge.foresee(now)
            if self.fault is not None and self.news:
                bridge.robot.on_fault(self.fault, now)
            if self.watchdog:
                bridge.on_watchdog(False, now)
            if not self.arm.switching:
                if bridge.controllers.switching:
                    bridge.controllers.on_switched(not self.refusal)
                bridge.controllers.on_listing(self.arm.listing if self.controller else {}, now.steady_s)
            if self.mapper:
                stamp_s = now.clock_s - self.delay_s
                bridge.on_twist(np.array(twist, dtype=float) + self.poison, self.frame, stamp_s, now)
                bridge.on_gripper_rate(self.rate, stamp_s, now)
                bridge.on_teleop_state(self.armed, self.live, stamp_s, now)
            self.output = bridge.step(now)
            if switch := self.output.switch:
                self.refusal = self.arm.switch(switch.activate, switch.deactivate, True)
            self.arm.command(to_driver(self.output.twist, bridge.robot.posture.tool))
            if self.output.gripper_goal is not None:
                self.arm.gripper_goal = 0.8 * self.output.gripper_goal
            self.news = self.arm.step(0.01) | self.arm.step(0.01)
            sent.append(self.output.twist)
        return np.array(sent)
