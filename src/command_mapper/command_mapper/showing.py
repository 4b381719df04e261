"""The topics that are only for showing: `drive_state`, `steering`, `hold`, and word for the bridge of going home."""

from typing import Any

from gesture_msgs.msg import DriveState, Hold, Steering
from std_msgs.msg import Bool

from command_mapper.mapper import Mapper
from command_mapper.settings import MapperSettings
from teleop_common import messages
from teleop_common.node import TeleopNode
from teleop_common.timing import Instant


class Showing:
    def __init__(self, node: TeleopNode, mapper: Mapper, settings: MapperSettings) -> None:
        self._mapper, self._settings = mapper, settings
        self._drive = node.create_publisher(DriveState, "drive_state", messages.KEPT_LATEST)
        self._steering = node.create_publisher(Steering, "steering", messages.KEPT_LATEST)
        self._hold = node.create_publisher(Hold, "hold", messages.LATEST)
        self._going_home = node.create_publisher(Bool, "_going_home", messages.KEPT_LATEST)
        self._last_homing: object = None
        self._last_drive: object = None
        self._last_steering: object = None

    def publish(self, profile_path: str, now: Instant) -> None:
        mapper, band = self._mapper, self._mapper.band
        if (steering := (band.direct, band.postures, mapper.assist.on)) != self._last_steering:
            self._last_steering = steering
            self._steering.publish(self._steering_message(now))
        if (fields := self._drive_fields() | {"profile": profile_path}) != self._last_drive:
            self._last_drive = fields
            self._drive.publish(DriveState(header=messages.header(now.clock_s, self._settings.base_frame), **fields))
        if (homing := mapper.homing is not None) != self._last_homing:
            self._last_homing = homing
            self._going_home.publish(Bool(data=homing))
        if band.neutral.tilt and self._hold.get_subscription_count():
            hold = Hold(header=messages.header(now.clock_s, ""), margin=float(band.hand.shown.margin))
            messages.fill(hold.tilt, band.neutral.angles)
            self._hold.publish(hold)

    def _steering_message(self, now: Instant) -> Any:
        s, band = self._settings, self._mapper.band
        return Steering(
            header=messages.header(now.clock_s, self._settings.base_frame),
            scheme=Steering.SCHEME_DIRECT if band.direct else Steering.SCHEME_CLASSIC,
            postures=band.postures,
            assist=self._mapper.assist.on,
            tilts=[s.arm_x, s.arm_y, s.arm_z, s.wrist_x, s.wrist_y, s.wrist_z, s.finger_close],
            dead_zone_deg=float(s.dead_zone_deg),
            full_tilt_deg=float(s.full_tilt_deg),
            **s.bindings,
        )

    def _drive_fields(self) -> dict[str, object]:
        mapper = self._mapper
        fields: dict[str, object] = {"gestures": mapper.band.gestures}
        fields["source"] = DriveState.SOURCE_JOG if mapper.jogging else DriveState.SOURCE_ARMBAND
        if routine := mapper.routine:
            fields["phase"] = DriveState.PHASE_MOVING if routine.follower else DriveState.PHASE_WAITING
            fields |= {"routine": routine.name, "steps": [step.gesture for step in routine.steps], "step": routine.done}
        elif mapper.teaching:
            taught = [step.gesture for step in mapper.teaching.steps]
            fields |= {"phase": DriveState.PHASE_TEACHING, "steps": taught, "step": len(taught)}
        return fields
