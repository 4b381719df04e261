"""The mapper's parameters."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from gesture_recognizer.profile import Profile
from gesture_recognizer.settings import ProfileSettings
from teleop_common.errors import InputError, no_such
from teleop_common.folders import DataSettings
from teleop_common.parameters import name_from, parameter
from teleop_common.realtime import PrioritySettings
from teleop_common.signals import label_from
from teleop_common.stops import Stop
from teleop_common.timing import TimingSettings

TILTS = ("roll", "pitch", "yaw")
AXES = (*TILTS, *(f"-{tilt}" for tilt in TILTS), "none")
MIN_WAKE_GESTURES = 2
BINDINGS = ("finger_gesture", "wrist_gesture", "speed_gesture")
# Each tilt's range in its positive direction, and in its negative one.
RANGES = {
    "roll": ("roll_right_deg", "roll_left_deg"),
    "pitch": ("pitch_down_deg", "pitch_up_deg"),
    "yaw": ("yaw_left_deg", "yaw_right_deg"),
}
# The parameters that a person may keep.
PERSONAL = (
    *(name for names in RANGES.values() for name in names),
    *("dead_zone_deg", "full_tilt_deg", "seat_deg", "tilts"),
    *("clutch", "clutch_scale", "switch_button", "idle_disarm_s", "menu", "scheme", "wake_sequence"),
    *BINDINGS,
)
SPEEDS = ("linear_speed", "angular_speed", "gripper_speed", "half_speed", "direct_speedup")
# Those that a study's condition may set.
OF_CONDITION = ("scheme", "assist", *SPEEDS)


def _range(motion: str) -> float:
    return parameter(0.0, f"{motion} this far gives full speed; 0 uses full_tilt_deg", "deg", (0.0, 90.0))


def personal_from(text: str) -> dict[str, Any]:
    """The values in a JSON object, not yet checked. An empty text has none."""
    try:
        values = json.loads(text.strip() or "{}")
    except (ValueError, RecursionError) as error:
        raise InputError(f"personal_settings is not JSON: {error}") from None
    if not isinstance(values, dict):
        raise InputError(f'personal_settings must be a JSON object, such as {{"seat_deg": 90}}, not {text[:40]!r}')
    return values


@dataclass(frozen=True)
class MapperSettings(PrioritySettings, DataSettings, TimingSettings, ProfileSettings):
    scheme: str = parameter(
        "classic",
        "What chooses between moving, turning and gripping: gestures (classic) or the hand's posture (direct)",
        choices=("classic", "direct"),
    )
    assist: bool = parameter(
        False, "Use shared control: steer towards the pose on the topic `goals` that the operator seems to want"
    )
    finger_gesture: str = parameter(
        "snap", "The gesture that switches between arm mode (Move) and finger mode (Grip); empty for none"
    )
    wrist_gesture: str = parameter(
        "flexion", "The gesture that switches between arm mode (Move) and wrist mode (Turn); empty for none"
    )
    speed_gesture: str = parameter(
        "finger_gun", "The gesture that switches between full and half speed; empty for none"
    )
    wake_sequence: str = parameter(
        "", "A sequence of gestures, separated by commas, that arms and disarms the robot; empty for none"
    )
    wake_gap_s: float = parameter(
        2.0, "The longest pause allowed between the gestures of wake_sequence", "s", (0.5, 10.0)
    )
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
    half_speed: float = parameter(0.5, "The fraction of full speed that speed_gesture switches to", within=(0.05, 1.0))
    direct_speedup: float = parameter(1.5, "Multiplies the speeds at full tilt in the direct scheme", within=(1.0, 4.0))
    dead_zone_deg: float = parameter(7.0, "A forearm tilt smaller than this moves nothing", "deg", (1.0, 45.0))
    full_tilt_deg: float = parameter(30.0, "The forearm tilt that gives full speed", "deg", (5.0, 90.0))
    roll_right_deg: float = _range("Rolling clockwise")
    roll_left_deg: float = _range("Rolling anticlockwise")
    pitch_down_deg: float = _range("Lowering the hand")
    pitch_up_deg: float = _range("Raising the hand")
    yaw_left_deg: float = _range("Swinging left")
    yaw_right_deg: float = _range("Swinging right")
    seat_deg: float = parameter(
        0.0, "The way the person faces, anticlockwise from the base's +X seen from above", "deg", (-180.0, 180.0)
    )
    tilts: str = parameter("roll,pitch,yaw", "The tilts that the person can make, separated by commas")
    clutch: str = parameter(
        "muscles",
        "What the person holds to let the arm move: a muscle squeeze, or a switch read from the topic `joy`",
        choices=("muscles", "switch"),
    )
    switch_button: int = parameter(0, "The switch's index in the buttons of `joy`", within=(0, 255))
    idle_disarm_s: float = parameter(0.0, "Disarm after this long with no driving; 0 for never", "s", (0.0, 86400.0))
    menu: bool = parameter(False, "Offer the hands-free menu, which is operated with the clutch and one tilt")
    personal_settings: str = parameter(
        "", "A JSON object of one person's own parameter values, which override the node's"
    )
    smoothing_s: float = parameter(
        0.08, "The time constant with which the velocity is smoothed; stops are not smoothed", "s", (0.0, 1.0)
    )
    clutch_scale: float = parameter(
        1.0, "Multiplies the muscle force at which the clutch engages and releases", within=(0.5, 4.0)
    )
    band_direction: str = parameter(
        "calibrate",
        "Whether the worn band's +X axis points to the wrist or the elbow; calibrate finds out in each run",
        choices=("calibrate", "wrist", "elbow"),
    )
    saturation_level: float = parameter(
        127.0,
        "The EMG value at which the sensor clips; if left at 127, the profile's value is used",
        within=(1e-9, 1e12),
    )
    base_frame: str = parameter("base_link", "The frame of the commands")
    needs_bridge: bool = parameter(True, "Allow arming only while the topic arm_state reports that the robot is ready")
    arm_on_start: bool = parameter(
        False, "Arm the robot once, as soon as everything is ready; never applies to a live armband"
    )
    script: str = parameter(
        "", "A file of a recorded run's service calls and stops, which a replay sets; never applies to a live armband"
    )

    def check(self) -> None:
        if unknown := [word for word in self._tilt_words if word not in TILTS]:
            raise InputError(f"tilts: {no_such('tilt', unknown[0], TILTS, list_all=True)}")
        if not self.usable_tilts:
            raise InputError(f"tilts needs at least one of {', '.join(TILTS)}")
        for name in ("full_tilt_deg", *(name for tilt in self.usable_tilts for name in RANGES[tilt])):
            if 0 < (degrees := getattr(self, name)) <= self.dead_zone_deg:
                raise InputError(f"{name} ({degrees:g}) must exceed dead_zone_deg ({self.dead_zone_deg:g})")
        bound = [label for label in self.bindings.values() if label]
        if len(set(bound)) < len(bound):
            raise InputError(f"one gesture is bound to two things: {', '.join(bound)}")
        if 0 < len(self.wake_gestures) < MIN_WAKE_GESTURES:
            raise InputError(f"wake_sequence needs at least {MIN_WAKE_GESTURES} gestures, separated by commas")
        self.in_force()  # Refuses personal settings that do not go with the others.

    def _checked_personal(self, values: Mapping[str, Any]) -> dict[str, Any]:
        if unknown := [name for name in values if name not in PERSONAL]:
            raise no_such("personal setting", unknown[0], PERSONAL)
        try:
            return {name: self.spec(name).checked(name, value) for name, value in values.items()}
        except OverflowError:
            raise InputError("a personal setting is far too large a number") from None

    def with_personal(self, values: Mapping[str, Any]) -> "MapperSettings":
        """These with a person's values laid over them. A gesture that the person binds loses any other job."""
        own = self._checked_personal(values)
        taken = {label_from(own[name]) for name in BINDINGS if name in own}
        freed: dict[str, Any] = {name: "" for name, label in self.bindings.items() if label in taken}
        return replace(self, **(freed | own), personal_settings=json.dumps(own) if own else "")

    def with_condition(self, values: Mapping[str, Any]) -> "MapperSettings":
        """As `with_personal`, but a study's condition may have added speeds."""
        speeds = {name: values[name] for name in SPEEDS if name in values}
        return replace(self, **speeds).with_personal({name: values[name] for name in values if name not in speeds})

    def in_force(self) -> "MapperSettings":
        """These with `personal_settings` laid over them."""
        own = self._checked_personal(personal_from(self.personal_settings))
        return self if all(getattr(self, name) == value for name, value in own.items()) else self.with_personal(own)

    @property
    def _tilt_words(self) -> list[str]:
        return [name for word in self.tilts.split(",") if (name := name_from(word))]

    @property
    def usable_tilts(self) -> tuple[str, ...]:
        return tuple(tilt for tilt in TILTS if tilt in self._tilt_words)

    def range_deg(self, tilt: str) -> list[float]:
        """What gives full speed in its positive direction, and in its negative one."""
        return [getattr(self, name) * (tilt in self.usable_tilts) or self.full_tilt_deg for name in RANGES[tilt]]

    @property
    def bindings(self) -> dict[str, str]:
        return {name: label_from(getattr(self, name)) for name in BINDINGS}

    @property
    def wake_gestures(self) -> tuple[str, ...]:
        return tuple(label for word in self.wake_sequence.split(",") if (label := label_from(word)))

    def check_against(self, profile: Profile) -> list[str]:
        """Refuses gestures that were chosen but not trained.

        A default or a person's own only gets a warning, since their profile may be yet to come.
        """
        s, own = self.in_force(), personal_from(self.personal_settings)
        warnings = [Stop.NO_POSTURES.value] * (s.scheme == "direct" and s.clutch == "muscles" and not profile.postures)
        for name, label in [*s.bindings.items(), *(("wake_sequence", label) for label in s.wake_gestures)]:
            if label and profile.gestures and label not in profile.gestures:
                if label != self.spec(name).default and name not in own:
                    raise InputError(f"{name}: {no_such('trained gesture', label, profile.gestures)}")
                warnings.append(
                    f"the profile has no gesture {label!r}; set {name} to one of {', '.join(profile.gestures)}"
                )
        return warnings
