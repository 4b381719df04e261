"""The `mapper` node: EMG, forearm motion and gestures in; a base-frame twist and a gripper rate out."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import ArmState, DriveState, Emg, Gesture, GripperRate, Jog, TeleopState
from sensor_msgs.msg import Imu

from command_mapper.mapper import Mapper
from command_mapper.routine_services import offer_routines
from command_mapper.settings import MapperSettings
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Event
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.node import TeleopNode, run
from teleop_common.realtime import ordinary_priority
from teleop_common.signals import ImuSample
from teleop_common.stops import Stop, explain
from teleop_common.timing import FILL_S


class MapperNode(TeleopNode):
    def __init__(self) -> None:
        super().__init__("mapper")
        self._settings = self.read_settings(MapperSettings)
        self._mapper = Mapper(self._settings, self._checked_profile(self._settings.profile))
        self._closing = False
        self._said = ""
        self._twist = self.create_publisher(TwistStamped, "cmd_twist", messages.LATEST)
        self._gripper = self.create_publisher(GripperRate, "cmd_gripper", messages.LATEST)
        self._state = self.create_publisher(TeleopState, "teleop_state", messages.LATEST)
        self._drive = self.create_publisher(DriveState, "drive_state", messages.KEPT_LATEST)
        self._twist_message = TwistStamped()
        self._twist_message.header.frame_id = self._settings.base_frame
        self._state_message = TeleopState(header=self._twist_message.header)
        self._last_rate = 0.0
        self._last_drive: object = None
        self.create_subscription(Jog, "jog", self._on_jog, messages.READ_STREAM)
        self.create_subscription(Emg, "emg", self._on_emg, messages.READ_STREAM)
        self.create_subscription(Imu, "imu", self._on_imu, messages.READ_LATEST)
        self.create_subscription(Gesture, "gestures", self._on_gesture, messages.EVENTS)
        self.create_subscription(ArmState, "arm_state", self._on_arm_state, messages.READ_LATEST)
        self.on_death_of("armband", self._on_armband_death)
        self.offer("arm", self._arm)
        self.offer("disarm", self._disarm)
        self.offer("calibrate_direction", lambda: self._mapper.calibrate_direction(self.now()))
        self.offer_named("~/load_profile", self._load_profile)
        self.offer_named("set_source", self._set_source)
        self.offer_named("set_mode", self._set_mode)
        offer_routines(self, self._mapper, self._settings.folder("routines"))
        self._fill = self.every(FILL_S, self._publish)  # So that silence becomes a stop.
        self.every(1.0, self._diagnose)

    def _diagnose(self) -> None:
        self.report(self.unheard("emg", "imu", "gestures"), {"state": self._said, "clutch": self._clutch_warning})

    def _checked_profile(self, path: str) -> Profile:
        profile = self._settings.load_profile(path)
        for warning in self._settings.check_against(profile):
            self.get_logger().warning(warning)
        self._clutch_warning = profile.clutch_warning
        if self._clutch_warning:
            self.get_logger().warning(self._clutch_warning)
        self._profile_path = path and str(Path(path).expanduser().absolute())
        return profile

    def _load_profile(self, path: str) -> str:
        self._disarm()  # First, since loading may take longer than the arm may go without a command.
        with ordinary_priority():
            self._mapper.use_profile(self._checked_profile(path or self._settings.profile))
        return "loaded"

    def _set_source(self, name: str) -> str:
        self._mapper.use_source(name)
        return name

    def _set_mode(self, name: str) -> str:
        self._mapper.use_mode(name, self.now())
        return name

    def _on_armband_death(self) -> None:
        self._mapper.watch.flag(Stop.ARMBAND_SILENT, self.now())
        self._publish()

    def _on_jog(self, message: Any) -> None:
        if self._mapper.jogging:
            self._mapper.buttons.press(messages.xyz(message.direction), messages.stamp_of(message), self.now())
            self._publish()

    def _on_emg(self, message: Any) -> None:
        try:
            block = messages.from_emg(message)
        except InputError:
            self._mapper.watch.flag(Stop.INVALID_INPUT, self.now())
            return
        was_engaged = self._mapper.clutch.engaged
        self._mapper.on_emg(block, messages.stamp_of(message), message.origin == Emg.ORIGIN_LIVE, self.now())
        if was_engaged and not self._mapper.clutch.engaged:
            self._publish()

    def _on_imu(self, message: Any) -> None:
        q, w, a = message.orientation, message.angular_velocity, message.linear_acceleration
        sample = ImuSample((q.x, q.y, q.z, q.w), (w.x, w.y, w.z), (a.x, a.y, a.z))
        self._mapper.on_imu(sample, messages.stamp_of(message), self.now())
        self._publish()

    def _on_gesture(self, message: Any) -> None:
        event = Event(message.start_s, message.end_s, message.decided_s, message.label, message.confidence)
        ignored = self._mapper.on_gesture(event, messages.stamp_of(message), self.now())
        self.get_logger().info(f"gesture {event.label} ({event.confidence:.2f}){ignored and f' ignored: {ignored}'}")
        self._publish()

    def _on_arm_state(self, message: Any) -> None:
        self._mapper.on_arm_state(message.stop_reason, self.now())
        p, q = message.tool.position, message.tool.orientation
        here = (p.x, p.y, p.z, q.x, q.y, q.z, q.w, message.gripper)
        if not message.stop_reason and math.isfinite(sum(here)) and any(here[3:7]):
            self._mapper.routines.on_tool(np.array(here))

    def _arm(self) -> str:
        if self._closing:
            raise InputError(explain(Stop.SHUTDOWN.word))
        self._mapper.arm(self.now())
        return "armed"

    def _disarm(self) -> str:
        self._mapper.disarm()
        self._publish()
        return "disarmed"

    def _publish(self) -> None:
        now, mapper = self.now(), self._mapper
        if self._closing:
            mapper.disarm(Stop.SHUTDOWN)
        command = mapper.step(now)
        twist, state = self._twist_message, self._state_message
        messages.set_stamp(twist, now.clock_s)
        messages.fill_twist(twist.twist, command.velocity)
        self._twist.publish(twist)
        rate = float(command.velocity[6])
        if rate or self._last_rate:
            self._gripper.publish(GripperRate(header=twist.header, rate=rate))
        self._last_rate = rate
        clutch = mapper.clutch
        state.armed, state.live, state.stop_reason = mapper.armed, mapper.live or mapper.jogging, command.stop_reason
        state.mode, state.speed_scale = mapper.modes.mode.value, mapper.modes.speed_scale
        state.clutch_engaged, state.force = clutch.engaged and not mapper.jogging, clutch.force
        state.engage_level, state.release_level = clutch.engage_level, clutch.release_level
        self._state.publish(state)
        self._fill.reset()
        self._say(state)
        self._publish_drive(twist.header)

    def _publish_drive(self, header: Any) -> None:
        mapper, routines = self._mapper, self._mapper.routines
        fields = {
            "source": DriveState.SOURCE_JOG if mapper.jogging else DriveState.SOURCE_ARMBAND,
            "profile": self._profile_path,
            "gestures": mapper.gestures,
            "routine": routines.name,
            "phase": routines.phase.value,
            "steps": [step.gesture for step in routines.steps],
            "step": routines.done,
        }
        if fields != self._last_drive:
            self._last_drive = fields
            self._drive.publish(DriveState(header=header, **fields))

    def _say(self, state: Any) -> None:
        speed = "full" if state.speed_scale == 1 else "half"
        line = f"{'armed' if state.armed else 'disarmed'}, {state.mode} mode, {speed} speed"
        line += f" | {explain(state.stop_reason) or ('clutch engaged' if state.clutch_engaged else 'moving')}"
        if line != self._said:
            self._said = line
            self.get_logger().info(line)

    def wind_down(self) -> None:
        self._closing = True
        self._publish()


def main() -> None:
    run(MapperNode)
