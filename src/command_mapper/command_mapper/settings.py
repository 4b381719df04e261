"""The mapper's parameters."""

from dataclasses import dataclass

from gesture_recognizer.profile import Profile
from gesture_recognizer.settings import ProfileSettings
from teleop_common.errors import InputError, no_such
from teleop_common.folders import DataSettings
from teleop_common.parameters import parameter
from teleop_common.realtime import PrioritySettings
from teleop_common.signals import label_from
from teleop_common.stops import Stop
from teleop_common.timing import TimingSettings

TILTS = ("roll", "pitch", "yaw")
AXES = (*TILTS, *(f"-{tilt}" for tilt in TILTS), "none")
MIN_WAKE_GESTURES = 2


@dataclass(frozen=True)
class MapperSettings(PrioritySettings, DataSettings, TimingSettings, ProfileSettings):
    scheme: str = parameter(
        "classic", "Whether gestures or held postures choose what the tilt moves", choices=("classic", "direct")
    )
    assist: bool = parameter(False, "Bend the motion towards the pose on `goals` that seems to be meant")
    finger_gesture: str = parameter("snap", "Toggles arm and finger mode; empty for none")
    wrist_gesture: str = parameter("flexion", "Toggles arm and wrist mode; empty for none")
    speed_gesture: str = parameter("finger_gun", "Toggles full and half speed; empty for none")
    wake_sequence: str = parameter("", "Gestures, separated by commas, that arm and disarm; empty for none")
    wake_gap_s: float = parameter(2.0, "Longest pause within the wake sequence", "s", (0.5, 10.0))
    arm_x: str = parameter("roll", "The tilt that moves the tool forward", choices=AXES)
    arm_y: str = parameter("yaw", "The tilt that moves the tool left", choices=AXES)
    arm_z: str = parameter("-pitch", "The tilt that moves the tool up", choices=AXES)
    wrist_x: str = parameter("roll", "The tilt that turns the tool about the base's X", choices=AXES)
    wrist_y: str = parameter("pitch", "The tilt that turns the tool about the base's Y", choices=AXES)
    wrist_z: str = parameter("yaw", "The tilt that turns the tool about the base's Z", choices=AXES)
    finger_close: str = parameter("roll", "The tilt that closes the gripper", choices=AXES)
    linear_speed: float = parameter(0.12, "Tool speed at full tilt", "m/s", (0.001, 0.5))
    angular_speed: float = parameter(0.4, "Turning speed at full tilt", "rad/s", (0.001, 1.7))
    gripper_speed: float = parameter(0.6, "Gripper speed at full tilt", "strokes/s", (0.01, 2.0))
    half_speed: float = parameter(0.5, "Share of full speed after the speed gesture", within=(0.05, 1.0))
    direct_speedup: float = parameter(1.5, "Multiplies the speeds at full tilt in the direct scheme", within=(1.0, 4.0))
    dead_zone_deg: float = parameter(7.0, "Tilt that does nothing", "deg", (1.0, 45.0))
    full_tilt_deg: float = parameter(30.0, "Tilt that gives full speed", "deg", (5.0, 90.0))
    smoothing_s: float = parameter(0.08, "Time constant of the velocity; stops are not smoothed", "s", (0.0, 1.0))
    clutch_scale: float = parameter(1.0, "Multiplies the profile's clutch levels", within=(0.5, 4.0))
    band_direction: str = parameter(
        "calibrate", "Where a live band's +X points; calibrate asks each time", choices=("calibrate", "wrist", "elbow")
    )
    saturation_level: float = parameter(
        127.0, "The end of the sensor's range; 127 takes the profile's", within=(1e-9, 1e12)
    )
    base_frame: str = parameter("base_link", "The frame of the commands")
    needs_bridge: bool = parameter(True, "Arm only while arm_state reports a robot that is ready")
    arm_on_start: bool = parameter(False, "Arm once, as soon as all is ready; never for a live armband")

    def check(self) -> None:
        if self.full_tilt_deg <= self.dead_zone_deg:
            raise InputError(
                f"full_tilt_deg ({self.full_tilt_deg:g}) must exceed dead_zone_deg ({self.dead_zone_deg:g})"
            )
        bound = [label for label in self.bindings.values() if label]
        if len(set(bound)) < len(bound):
            raise InputError(f"one gesture is bound to two things: {', '.join(bound)}")
        if 0 < len(self.wake_gestures) < MIN_WAKE_GESTURES:
            raise InputError(f"wake_sequence needs at least {MIN_WAKE_GESTURES} gestures, separated by commas")

    @property
    def bindings(self) -> dict[str, str]:
        return {name: label_from(getattr(self, name)) for name in ("finger_gesture", "wrist_gesture", "speed_gesture")}

    @property
    def wake_gestures(self) -> tuple[str, ...]:
        return tuple(label for word in self.wake_sequence.split(",") if (label := label_from(word)))

    def check_against(self, profile: Profile) -> list[str]:
        """Refuses gestures that were chosen but not trained. Returns a warning for each such default."""
        warnings = [Stop.NO_POSTURES.value] * (self.scheme == "direct" and not profile.postures)
        for name, label in [*self.bindings.items(), *(("wake_sequence", label) for label in self.wake_gestures)]:
            if label and profile.gestures and label not in profile.gestures:
                if label != self.spec(name).default:
                    raise InputError(f"{name}: {no_such('trained gesture', label, profile.gestures)}")
                warnings.append(
                    f"the profile has no gesture {label!r}; set {name} to one of {', '.join(profile.gestures)}"
                )
        return warnings
