import numpy as np

from arm_control.bridge import Bridge
from arm_control.clearance.balls import Body
from arm_control.limits.guard import Guard
from arm_control.settings import BridgeSettings
from arm_control.solids import as_text
from helpers import at
from kinova_arm.driver import to_driver
from teleop_simulation.arm.driver import TRAJECTORY, TWIST, simulated_arm
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.world.scene import Scene

EMPTY = Scene("empty", "")
WIDE = {f"{axis}_{end}": limit for axis in "xyz" for end, limit in (("min", -2), ("max", 2))}


class Cell:
    """The bridge and the simulated arm, on a clock that the test turns. The test plays the mapper."""

    def __init__(self, robot="gen3_7dof", call_s=0.025, scene="", firmware=None, angles=None, guard=Guard, **settings):
        """Without a `scene`, there is nothing but the arm and the obstacles."""
        shared = {name: settings[name] for name in ("obstacles", "gripper", "urdf") if name in settings}
        simulator = SimulatorSettings.from_mapping({"robot": robot, "call_s": call_s, "scene": scene} | shared)
        guarded = {"obstacles": as_text(simulator.all_obstacles())} if scene else {}
        self.settings = BridgeSettings.from_mapping({"robot": robot} | settings | guarded)
        self.bridge = Bridge(self.settings, guard)
        self.arm = simulated_arm(simulator, None if scene else EMPTY, firmware, angles)
        if self.settings.output != "joints":
            self.arm.switch([TWIST], [TRAJECTORY], True)
        self.time_s = self.clock_error_s = self.delay_s = self.rate = 0.0
        self.mapper = self.joints = self.watchdog = self.simulated = self.controller = self.live = self.news = True
        self.armed = self.fault = False
        self.frame, self.names, self.poison = self.settings.base_frame, self.settings.joint_names, 0.0
        self.refusal = ""
        self.run(0.5)
        self.armed = True

    @property
    def position(self):
        return self.arm.posture.tool[:3, 3]

    @property
    def limit(self):
        return self.output.limit.text if self.output.limit else ""

    def _for_arm(self, output):
        """Servo's part is played by Kinova's twist controller."""
        through_servo = self.settings.output == "servo"
        return to_driver(output.twist, self.bridge.robot.posture.tool) if through_servo else output.command

    def run(self, seconds, twist=(0,) * 6):
        sent, bridge = [], self.bridge
        for _ in range(round(seconds / 0.02)):
            self.time_s += 0.02
            now = at(self.time_s, self.clock_error_s)
            if self.joints and self.news:
                names, angles = (
                    [self.settings.gripper_joint, *self.names],
                    [self.arm.gripper, *self.arm.posture.angles, 0],
                )
                bridge.robot.on_joints(dict(zip(names, angles, strict=False)), now.clock_s, self.simulated, now)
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
            self.arm.clock_s = now.clock_s
            assert not self.arm.command(self._for_arm(self.output))
            if self.output.gripper_goal is not None:
                self.arm.gripper_goal = self.settings.arm.gripper.position_at(self.output.gripper_goal)
            self.news = self.arm.step(0.01) | self.arm.step(0.01)
            sent.append(self.output.twist)
        return np.array(sent)


def gap(cell):
    """To the nearest margin, by the capsules themselves and not the guard's balls."""
    body = Body(cell.settings.arm)
    ends, radii = body.ends(cell.arm.posture, cell.arm.physics.closure)[1:], body.radii[1:]
    points = np.linspace(ends[:, 0], ends[:, 1], 50)
    least = np.inf
    for solid in cell.settings.surroundings:
        local = (points - solid.pose[:3, 3]) @ solid.pose[:3, :3]
        if solid.shape == "box":
            distances = np.linalg.norm(np.maximum(np.abs(local) - solid.size / 2, 0), axis=2)
        else:
            distances = local[..., 2] if solid.shape == "plane" else np.linalg.norm(local, axis=2) - solid.size[0] / 2
        least = min(least, (distances - radii).min() - solid.margin)
    return least
