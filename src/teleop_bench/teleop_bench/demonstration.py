"""Synthetic bags of trials, made without a graph; and exported actions played back to the simulated arm."""

import math
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from ament_index_python.packages import get_package_share_directory
from gesture_msgs.msg import ArmState, SentMotion, Steering, TeleopState, TrialMark
from rclpy.serialization import serialize_message
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from sensor_msgs.msg import JointState

from arm_control.bridge import Bridge
from arm_control.settings import BridgeSettings
from arm_control.solids import as_text
from emg_acquisition.files.bag_writer import BagWriter
from offline_evaluation.runs.export.episode import mean_rates
from teleop_bench.loop import STEP_S, Loop
from teleop_bench.tasks import WAYS, Step, attempt
from teleop_common import messages
from teleop_common.signals import Array
from teleop_simulation.arm.reports import Reports
from teleop_simulation.arm.robot import SimulatedArm
from teleop_simulation.arm.settings import SimulatorSettings

# A message as a bag holds it: its time, topic, type and bytes.
Record = tuple[float, str, str, bytes]
# The clock at the start of a demonstration.
START_S = 1000.0
_FRAME = "base_link"
_WORLD_EVERY = 3
# After a playback, the arm is told to stand for this long, while it and the objects come to rest.
_SETTLE_S = 0.5


def record(time_s: float, name: str, message: Any) -> Record:
    kind = f"{message.__module__.partition('.')[0]}/msg/{type(message).__name__}"
    return time_s, f"/{name}", kind, serialize_message(message)


def marked(records: list[Record], outcome: str, **label: Any) -> list[Record]:
    """Between a start mark and an end mark."""
    start = record(records[0][0], "trial_marks", TrialMark(event="start", **label))
    return [start, *records, record(records[-1][0], "trial_marks", TrialMark(event="end", outcome=outcome, **label))]


def later(records: Iterable[Record], seconds: float) -> list[Record]:
    return [(time_s + seconds, topic, kind, data) for time_s, topic, kind, data in records]


@cache
def _types() -> Any:
    types = get_typestore(Stores.ROS2_JAZZY)
    for file in Path(get_package_share_directory("gesture_msgs"), "msg").glob("*.msg"):
        types.register(get_types_from_msg(file.read_text(encoding="utf-8"), f"gesture_msgs/msg/{file.stem}"))
    return types


def write_bag(folder: Path, records: Iterable[Record]) -> Path:
    """In chunks of a second, as the recorder writes."""
    folder.mkdir(parents=True)
    with open(path := folder / f"{folder.name}_0.mcap", "wb") as file:
        writer, flushed_s = BagWriter(file, _types()), -math.inf
        for time_s, topic, kind, data in records:
            if time_s - flushed_s >= 1:
                writer.flush()
                flushed_s = time_s
            writer.write(topic, kind, round(time_s * 1e9), data)
        writer.finish()
    writer.describe(path)
    return folder


class _Listener:
    def __init__(self) -> None:
        self.records: list[Record] = []
        self._reports: Reports | None = None
        self._goal, self._moving = math.nan, True

    def hear(self, step: Step) -> None:
        time_s, arm, robot, mapper = START_S + step.time_s, step.loop.arm, step.loop.bridge.robot, step.mapper
        header, joints = messages.header(time_s, _FRAME), arm.joint_positions
        state = TeleopState(header=header, armed=mapper.armed, mode=mapper.modes.mode.value, speed_scale=1.0)
        heard = {
            "emg": messages.to_emg(step.emg, header=header),
            "teleop_state": state,
            "cmd_twist": messages.to_twist(step.velocity, time_s, _FRAME),
            "joint_states": JointState(header=header, name=[*joints], position=[*map(float, joints.values())]),
            "arm_state": ArmState(header=header, gripper=robot.gripper or 0.0),
        }
        messages.fill_pose(heard["arm_state"].tool, robot.posture.tool)
        output, was_moving = step.output, self._moving
        self._goal = self._goal if output.gripper_goal is None else output.gripper_goal
        self._moving = output.rates is not None or output.gripper_goal is not None
        if self._moving or was_moving:
            heard["sent_motion"] = SentMotion(header=header, gripper_goal=self._goal)
            messages.fill_twist(heard["sent_motion"].twist, output.twist)
        self._reports = self._reports or Reports(arm, _FRAME)
        if round(step.time_s / STEP_S) % _WORLD_EVERY == 0 or arm.task.success:
            heard |= {"world": self._reports.world(time_s), "scene": self._reports.scene(time_s)}
        self.records += [record(time_s, name, message) for name, message in heard.items()]


def demonstrate(scene: str, way: str, seed: int) -> list[Record]:
    """What a recorder would hold of the simulated operator's attempt, which ends at its success."""
    attempt(scene, way, seed, (listener := _Listener()).hear)
    scheme, assisted = WAYS[way]
    return [record(START_S, "steering", Steering(scheme=scheme, assist=assisted)), *listener.records]


def play_back(actions: Array, fps: int, simulated: SimulatorSettings, arm: SimulatedArm) -> Array:
    """Sends the twists through the bridge, and the goals to the gripper. Gives the tool's place at each frame."""
    robot = BridgeSettings(obstacles=as_text(simulated.all_obstacles()))
    loop, frames_s = Loop(robot, Bridge(robot), arm), np.arange(len(actions)) / fps
    edges_s, places = np.arange(0, len(actions) / fps + STEP_S / 2, STEP_S, dtype=float), [arm.posture.tool[:3, 3]]
    twists = mean_rates(np.column_stack([frames_s, actions[:, :6]]), edges_s, 1 / fps)
    for time_s, twist in zip(edges_s[:-1], twists, strict=True):
        if gripper := robot.arm.gripper:
            arm.gripper_goal = gripper.position_at(float(actions[int(time_s * fps), 6]))
        loop.step(twist, 0.0)
        places.append(arm.posture.tool[:3, 3])
    for _ in range(round(_SETTLE_S / STEP_S)):
        loop.step(np.zeros(6), 0.0)
    return np.column_stack([np.interp(frames_s, edges_s, axis) for axis in np.transpose(places)])
