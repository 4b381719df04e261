"""The topics that are only for showing, and word for the bridge of going home."""

from typing import Any

from gesture_msgs.msg import DriveState, Gesture, Hold, Menu, Steering
from std_msgs.msg import Bool, Empty

from command_mapper.mapper import Mapper
from command_mapper.menu import Shown
from gesture_recognizer.recognizer import Event
from teleop_common import messages
from teleop_common.node import TeleopNode
from teleop_common.timing import Instant


class Showing:
    def __init__(self, node: TeleopNode, mapper: Mapper) -> None:
        self._mapper, self._frame, self._logger = mapper, mapper.settings.base_frame, node.get_logger()
        self._drive = node.create_publisher(DriveState, "drive_state", messages.KEPT_LATEST)
        self._steering = node.create_publisher(Steering, "steering", messages.KEPT_LATEST)
        self._hold = node.create_publisher(Hold, "hold", messages.LATEST)
        self._going_home = node.create_publisher(Bool, "_going_home", messages.KEPT_LATEST)
        self._menu = node.create_publisher(Menu, "menu", messages.KEPT_LATEST)
        self._buzz = node.create_publisher(Empty, "buzz", messages.EVENTS)
        self._correctable = node.create_publisher(Gesture, "_correctable", messages.KEPT_LATEST)
        self._last_correctable: object = False
        self._last_routine = mapper.routine
        self._last_homing: object = None
        self._last_drive: object = None
        self._last_steering: object = None

    def publish(self, profile_path: str, now: Instant) -> None:
        mapper, band = self._mapper, self._mapper.band
        steering = (band.direct, band.postures, band.gestures, mapper.assist.on, mapper.modes, mapper.modes.tilts)
        if steering != self._last_steering:
            self._last_steering = steering
            self._steering.publish(self._steering_message(now))
        if (fields := self._drive_fields() | {"profile": profile_path}) != self._last_drive:
            self._last_drive = fields
            self._drive.publish(DriveState(header=messages.header(now.clock_s, self._frame), **fields))
            self._tell_end_of_routine()
        if (burst := mapper.corrections.correctable) is not self._last_correctable:
            self._last_correctable = burst
            self._correctable.publish(self._burst_message(burst, now))
        if (homing := mapper.homing is not None) != self._last_homing:
            self._last_homing = homing
            self._going_home.publish(Bool(data=homing))
        if band.neutral.tilt and self._hold.get_subscription_count():
            hold = Hold(header=messages.header(now.clock_s, ""), margin=float(band.hand.shown.margin))
            messages.fill(hold.tilt, band.neutral.angles)
            self._hold.publish(hold)

    def publish_menu(self, shown: Shown, now: Instant) -> None:
        header = messages.header(now.clock_s, "")
        self._menu.publish(
            Menu(header=header, open=shown.open, items=shown.items, selected=shown.selected, prompt=shown.prompt)
        )

    def buzz(self) -> None:
        self._buzz.publish(Empty())

    def _tell_end_of_routine(self) -> None:
        ran, self._last_routine = self._last_routine, self._mapper.routine
        if ran and ran is not self._last_routine:
            how = "is finished" if ran.done == len(ran.steps) else "was ended early"
            self._logger.info(f"the routine {ran.name} {how}: {ran.done} of {len(ran.steps)} steps are done")

    def _burst_message(self, burst: Event | None, now: Instant) -> Any:
        message = Gesture(header=messages.header(now.clock_s, ""))
        if burst:
            message.label, message.confidence = burst.label, float(burst.confidence)
            message.start_s, message.end_s, message.decided_s = map(float, (burst.start, burst.end, burst.decided))
        return message

    def _steering_message(self, now: Instant) -> Any:
        s, band = self._mapper.settings, self._mapper.band
        return Steering(
            header=messages.header(now.clock_s, self._frame),
            scheme=Steering.SCHEME_DIRECT if band.direct else Steering.SCHEME_CLASSIC,
            postures=band.postures,
            assist=self._mapper.assist.on,
            tilts=self._mapper.modes.tilts,
            dead_zone_deg=float(s.dead_zone_deg),
            full_tilt_deg=float(s.full_tilt_deg),
            **{name: label for name, label in s.bindings.items() if label in band.gestures},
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
        elif ran := mapper.last_run:  # It was finished if every step is done.
            fields |= {"steps": [step.gesture for step in ran.steps], "step": ran.done}
        return fields
