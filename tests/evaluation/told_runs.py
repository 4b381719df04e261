"""Bags of runs for `explain` and `show`: scripted message by message, or driven through the real control code."""

import numpy as np
from geometry_msgs.msg import Pose
from gesture_msgs import msg
from rclpy.serialization import serialize_message
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from emg_acquisition.files.bag_writer import BagWriter
from helpers import ROOT
from system.station import Station
from teleop_common import messages
from teleop_common.run_info import RunInfo

EPOCH_S = 1.7e9
TYPES = get_typestore(Stores.ROS2_JAZZY)
for file in (ROOT / "src/gesture_msgs/msg").glob("*.msg"):
    TYPES.register(get_types_from_msg(file.read_text(), f"gesture_msgs/msg/{file.stem}"))


class Script:
    def __init__(self):
        # The time it was recorded at, the topic, the type and the message in CDR.
        self.records = []

    def add(self, time_s, topic, message, late_s=0.0):
        if hasattr(message, "header"):
            messages.set_stamp(message, EPOCH_S + time_s)
        kind = f"{message.__module__.partition('.')[0]}/msg/{type(message).__name__}"
        self.records.append((time_s + late_s, topic, kind, serialize_message(message)))
        return self

    def info(self, **fields):
        return self.add(0.0, "run_info", String(data=RunInfo(**fields).text()))

    def call(self, time_s, service, argument="", reply="", success=True, node="mapper"):
        call = msg.Call(node=node, service=service, argument=argument, success=success, reply=reply)
        return self.add(time_s, "calls", call)

    def gesture(self, time_s, label, late_s=0.0):
        return self.add(time_s, "gestures", msg.Gesture(label=label, confidence=0.9), late_s)

    def _states(self, topic, kind, state, changes, until_s):
        """`changes` has the fields that change at each time. A state is also repeated, as the nodes do."""
        for time_s in sorted({*np.arange(0, until_s, 0.25).tolist(), *changes}):
            state = state | changes.get(time_s, {})
            self.add(time_s, topic, kind(**state))
        return self

    def mapper(self, changes, until_s=10.0):
        state = {"mode": "arm", "speed_scale": 1.0, "stop_reason": "disarmed"}
        return self._states("teleop_state", msg.TeleopState, state, changes, until_s)

    def bridge(self, changes, until_s=10.0):
        return self._states("arm_state", msg.ArmState, {"in_control": True}, changes, until_s)

    def save(self, path, namespace="", without=()):
        with open(path, "wb") as file:
            writer = BagWriter(file, TYPES)
            for number, (time_s, topic, kind, data) in enumerate(sorted(self.records, key=lambda record: record[0])):
                if topic not in without:
                    name = topic if topic.startswith("/") else f"{namespace}/{topic}"
                    writer.write(name, kind, round((EPOCH_S + time_s) * 1e9), data)
                if number % 50 == 0:
                    writer.flush()
            writer.finish()
        return path


def armed(reason="clutch_open"):
    return {"armed": True, "stop_reason": reason}


def disarmed(reason="disarmed"):
    return {"armed": False, "stop_reason": reason}


class RecordedStation(Station):
    """Its `script` gets what the mapper's and the bridge's nodes would publish. Set `goals` for assist."""

    def __init__(self, profile, **settings):
        self.script, self.goals, self._limit = Script(), (), None
        super().__init__(profile, **settings)
        parameters = {"mapper": vars(self.mapper.settings), "kinova_bridge": vars(self.settings)}
        plain = {
            node: {name: value for name, value in values.items() if isinstance(value, str | int | float)}
            for node, values in parameters.items()
        }
        self.script.info(release="9.9", person="Ann", robot=self.settings.robot, parameters=plain)

    def _add(self, topic, message):
        self.script.add(self.now.clock_s - 0.01, topic, message)

    def _step_mapper(self):
        mapper = self.mapper
        if len(self.goals):
            mapper.assist.take_goals(self.goals, "base_link", self.now.clock_s, self.now)
        super()._step_mapper()
        if not self.runs("mapper"):
            return
        state = msg.TeleopState(armed=mapper.armed, mode=mapper.modes.mode.value, stop_reason=self.reason)
        state.speed_scale, state.clutch_engaged = mapper.modes.speed_scale, mapper.band.hand.held is not None
        self._add("teleop_state", state)
        self._add("cmd_twist", messages.to_twist(self.command.velocity, 0.0, "base_link"))
        self._add("drive_state", msg.DriveState(source="jog" if mapper.jogging else "armband"))
        self._add("steering", msg.Steering(scheme="classic", assist=mapper.assist.on, tilts=mapper.modes.tilts))
        messages.fill((jog := msg.Jog()).direction, self.jog)
        self._add("jog", jog)
        if mapper.band.neutral.tilt:
            messages.fill((hold := msg.Hold()).tilt, mapper.band.neutral.angles)
            self._add("hold", hold)
        if len(self.goals):
            assistance = msg.Assistance(
                goals=[Pose() for _ in self.goals], beliefs=mapper.assist.belief.shares.tolist()
            )
            for pose, values in zip(assistance.goals, self.goals, strict=True):
                messages.fill(pose.position, values[:3])
            self._add("assistance", assistance)

    def _step_bridge(self):
        super()._step_bridge()
        if not self.runs("bridge"):
            return
        output, robot = self.output, self.bridge.robot
        state = msg.ArmState(in_control=self.bridge.in_control, stop_reason=output.stop.word if output.stop else "")
        state.limit, state.going_home = output.limit.text if output.limit else "", self.mapper.homing is not None
        messages.fill_pose(state.tool, robot.posture.tool)
        self._add("arm_state", state)
        self._add("joint_states", JointState(name=self.settings.joint_names, position=robot.posture.angles.tolist()))

        self._add("sent_motion", msg.SentMotion(twist=messages.to_twist(output.twist, 0.0, "").twist))
        if output.limit != self._limit:
            self._limit = output.limit
            self._add("arm_limit", msg.ArmLimit(**vars(output.limit) if output.limit else {}))
