"""The `mapper` node: EMG, forearm motion and gestures in; a base-frame twist and a gripper rate out."""

import math
from pathlib import Path
from typing import Any

from geometry_msgs.msg import TwistStamped
from gesture_msgs.msg import Correction, Emg, Gesture, GripperRate, Jog, TeleopState
from sensor_msgs.msg import Imu, Joy
from std_msgs.msg import Bool, String

from command_mapper.assist.topics import AssistTopics
from command_mapper.band import DIRECTIONS
from command_mapper.mapper import Mapper
from command_mapper.menu.topics import MenuTopics
from command_mapper.rerun.topics import RerunTopics
from command_mapper.robot_topics import RobotTopics
from command_mapper.routines.services import offer_routines
from command_mapper.settings import MapperSettings, personal_from
from command_mapper.showing import Showing
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Event
from gesture_recognizer.settings import NO_PROFILE
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.node import TeleopNode, run
from teleop_common.realtime import ordinary_priority
from teleop_common.signals import EVERYDAY, UNKNOWN, Origin
from teleop_common.stops import Stop, explain
from teleop_common.telling import Teller
from teleop_common.timing import FILL_S, Instant

# A change of state goes out at once. Otherwise it goes with every other twist, which saves processor time.
STATE_S = 0.03
# Internal, for the console.
USE_SETTINGS = "~/_use_settings"


class MapperNode(TeleopNode):
    def __init__(self) -> None:
        super().__init__("mapper")
        self._settings = self.read_settings(MapperSettings)
        self._mapper = Mapper(self._settings, self._checked_profile(self._settings.profile, self._settings))
        self._said, self._teller = "", Teller(self)
        self._twist = self.create_publisher(TwistStamped, "cmd_twist", messages.LATEST)
        self._gripper = self.create_publisher(GripperRate, "cmd_gripper", messages.LATEST)
        self._state = self.create_publisher(TeleopState, "teleop_state", messages.LATEST)
        self._twist_message, self._state_message = (
            kind(header=messages.header(0.0, self._settings.base_frame)) for kind in (TwistStamped, TeleopState)
        )
        self._showing = Showing(self, self._mapper)
        self._menu = MenuTopics(self, self._mapper, self._showing)
        script = self._settings.script
        self._rerun = RerunTopics(self, self._mapper, script, self._on_corrected) if script else None
        self._joy: Any = None
        self._fit_person()
        self._corrections = self.create_publisher(Correction, "corrections", messages.EVENTS)
        self._last_state: tuple[object, ...] = ()
        self._stated_s = -math.inf
        self._last_rate = 0.0
        self.create_subscription(Jog, "jog", self._on_jog, messages.READ_STREAM)
        self.create_subscription(Emg, "emg", self._on_emg, messages.READ_STREAM)
        self.create_subscription(Imu, "imu", self._on_imu, messages.READ_LATEST)
        self.create_subscription(Gesture, "gestures", self._on_gesture, messages.EVENTS)
        self.create_subscription(Bool, "_attended", self._on_page, messages.EVENTS)
        self._robot = RobotTopics(self, self._mapper, self._publish)
        self.on_death_of("armband", self._on_armband_death)
        self.offer("arm", self._arm)
        self.offer("disarm", self._disarm)
        self.offer("calibrate_direction", lambda: self._mapper.calibrate_direction(self.now()))
        self.offer_named("~/load_profile", self._load_profile)
        self.offer_named(USE_SETTINGS, self._use_settings)
        self.offer_named("set_source", self._set_source)
        self.offer_named("set_mode", self._set_mode)
        self.offer_named("set_scheme", self._set_scheme)
        self.offer_named("correct", self._correct)
        self.create_subscription(
            String, "corrected_profile", lambda path: self._on_corrected(path.data), messages.EVENTS
        )
        offer_routines(self, self._mapper, self._settings)
        AssistTopics(self, self._mapper, self._settings.base_frame)
        self._fill = self.every(FILL_S, self._publish)  # So that silence becomes a stop.
        self.every(1.0, self._diagnose)

    def _diagnose(self) -> None:
        alarm = explain(Stop.RUNAWAY.word) * self._robot.alarm.sounding
        values = {"state": self._said, "clutch": "" if self._mapper.band.switch else self._clutch_warning}
        self.report(alarm or self.unheard("emg", "imu", "gestures"), values, grave=bool(alarm))

    def tell_parameters(self) -> None:
        mapper = self._mapper
        self.in_force = vars(mapper.settings) | {
            "profile": self._profile_path,
            "scheme": "direct" if mapper.band.direct else "classic",
            "assist": mapper.assist.on,
            "band_direction": next(way for way, sign in DIRECTIONS.items() if sign == mapper.band.direction),
        }
        super().tell_parameters()

    def _checked_profile(self, path: str, settings: MapperSettings) -> Profile:
        profile = settings.load_profile(path)
        for warning in settings.check_against(profile):
            self.get_logger().warning(warning)
        self._clutch_warning = profile.clutch_warning
        if self._clutch_warning and settings.in_force().clutch == "muscles":
            self.get_logger().warning(self._clutch_warning)
        self._profile_path = "" if path in ("", NO_PROFILE) else str(Path(path).expanduser().absolute())
        return profile

    def _load_profile(self, path: str) -> str:
        self._disarm()  # First, since loading may take longer than the arm may go without a command.
        with ordinary_priority():
            self._mapper.use_profile(self._checked_profile(path or self._settings.profile, self._mapper.settings))
        return "loaded"

    def _use_settings(self, text: str) -> str:
        """Bad ones change nothing. They are laid over the launch's own values, and not over the last person's."""
        settings = self._settings.with_condition(personal_from(text))
        self._disarm()
        self._mapper.use_settings(settings)
        self._fit_person()
        self._publish()
        return "in use; arm again to drive"

    def _fit_person(self) -> None:
        """Listens only for what somebody has needed."""
        if self._mapper.band.switch and not self._joy:
            self._joy = self.create_subscription(Joy, "joy", self._on_joy, messages.READ_STREAM)
        self._menu.fit()

    def _set_source(self, name: str) -> str:
        self._mapper.use_source(name)
        return name

    def _set_mode(self, name: str) -> str:
        self._mapper.use_mode(name, self.now())
        return name

    def _set_scheme(self, name: str) -> str:
        self._mapper.use_scheme(name)
        return name

    def _correct(self, meant: str) -> str:
        label, burst = self._mapper.correct(meant, now := self.now())
        self._corrections.publish(
            Correction(
                header=messages.header(now.clock_s, self._settings.base_frame), label=label, emg=messages.to_emg(burst)
            )
        )
        return f"taken back, and to be learnt as {'no gesture' if label == EVERYDAY else label}"

    def _on_corrected(self, path: str) -> None:
        """Only its classifier differs, so there is nothing to load here."""
        self._profile_path = path
        self.tell_parameters()

    def _on_armband_death(self) -> None:
        self._mapper.band.watch.flag(Stop.ARMBAND_SILENT, self.now())
        self._publish()

    def _on_page(self, present: Any) -> None:
        self._mapper.on_page(present.data, self.now())
        self._publish()

    def _on_jog(self, message: Any) -> None:
        if self._mapper.jogging:
            self._mapper.jog.press(messages.xyz(message.direction), messages.stamp_of(message), self.now())
            self._publish()

    def _on_joy(self, message: Any) -> None:
        hand, sender = self._mapper.band.hand, (message.header.frame_id, len(message.buttons), len(message.axes))
        held = hand.held
        self._mapper.on_switch(message.buttons, sender, messages.stamp_of(message), self.now())
        if held != hand.held:
            self._publish()

    def _on_emg(self, message: Any) -> None:
        try:
            block = messages.from_emg(message)
        except InputError:
            self._mapper.band.watch.flag(Stop.INVALID_INPUT, self.now())
            return
        held = self._mapper.band.hand.held
        self._mapper.on_emg(block, messages.stamp_of(message), message.origin == Origin.LIVE, self.now())
        if self._rerun:
            self._rerun.on_emg(block, self.now())
        if held not in (None, self._mapper.band.hand.held):
            self._publish()

    def _on_imu(self, message: Any) -> None:
        self._mapper.on_imu(messages.from_imu(message), messages.stamp_of(message), self.now())
        self._publish()

    def _on_gesture(self, message: Any) -> None:
        event = Event(message.start_s, message.end_s, message.decided_s, message.label, message.confidence)
        if self._rerun and not self._rerun.heeds(event, self.now()):
            return
        modes = self._mapper.modes
        mode, tilts = modes.mode, modes.tilts
        ignored = self._mapper.on_gesture(event, messages.stamp_of(message), self.now())
        if modes.mode is mode and modes.tilts != tilts:  # The band buzzes by itself only for another mode.
            self._showing.buzz()
        note = f" ignored: {ignored.why}" if ignored else ""
        line = f"gesture {event.label} ({event.confidence:.2f}){note}"
        if event.label != UNKNOWN or ignored:  # Every hold ends in a burst that is no gesture.
            self.get_logger().info(line)
        self._publish()

    def _arm(self) -> str:
        self._mapper.arm(self.now())
        return "armed"

    def _disarm(self) -> str:
        self._mapper.disarm()
        self._publish()
        return "disarmed"

    def _publish(self) -> None:
        now, mapper = self.now(), self._mapper
        (self._rerun or self._menu).step(now)  # A script has what was chosen in the menu.
        command = mapper.step(now)
        messages.set_stamp(self._twist_message, now.clock_s)
        messages.fill_twist(self._twist_message.twist, command.velocity)
        self._twist.publish(self._twist_message)
        if (rate := float(command.velocity[6])) or self._last_rate:
            self._gripper.publish(
                GripperRate(header=messages.header(now.clock_s, self._settings.base_frame), rate=rate)
            )
        self._last_rate = rate
        self._fill.reset()
        self._menu.tell_calls()
        self._publish_state(command.stop.word if command.stop else "", now)

    def _publish_state(self, reason: str, now: Instant) -> None:
        mapper, clutch, modes = self._mapper, self._mapper.band.hand.shown, self._mapper.modes
        engaged = mapper.band.hand.held is not None and not mapper.jogging
        live = (mapper.band.live or mapper.jogging) and not self._rerun
        state = (mapper.armed, live, modes.mode.value, modes.speed_scale, engaged)
        changed = (*state, reason) != self._last_state
        if not changed and now.steady_s - self._stated_s < STATE_S:
            return
        new_mode = self._last_state[2:4] not in ((), state[2:4])
        self._last_state, self._stated_s = (*state, reason), now.steady_s
        message = self._state_message
        messages.set_stamp(message, now.clock_s)
        message.armed, message.live, message.stop_reason = mapper.armed, bool(live), reason
        message.mode, message.speed_scale = modes.mode.value, modes.speed_scale
        message.clutch_engaged, message.force = engaged, float(clutch.force)
        message.engage_level, message.release_level = float(clutch.engage_level), float(clutch.release_level)
        self._state.publish(message)
        self._showing.publish(self._profile_path, now)
        if changed:
            line = f"{'armed' if mapper.armed else 'disarmed'}, {modes.mode.value} mode, "
            line += f"{'full' if modes.speed_scale == 1 else 'half'} speed"
            self._said = f"{line} | {explain(reason) or ('clutch engaged' if engaged else 'moving')}"
            self._teller.say(self._said, reason, news=new_mode, armed=mapper.armed)

    def wind_down(self) -> None:
        self._teller.close()
        self._mapper.close()
        self._publish()


def main() -> None:
    run(MapperNode)
