"""What a column's heading, or a channel's label and declared type, say that it is.

A heading is read word by word, so that a device's name before it or a unit after it changes nothing.
"""

import re
from enum import Enum, auto
from functools import lru_cache


class Said(Enum):
    EMG = auto()
    # Both EMG and something else, as in "EMG status" or "index finger EMG". The values must tell.
    PERHAPS_EMG = auto()
    NOTHING = auto()
    TIME = auto()
    LABEL = auto()
    MOTION = auto()
    OTHER = auto()


_SECONDS_IN = {
    1.0: "s|secs?|seconds",
    1e-3: "ms|msec|millis|milliseconds",
    1e-6: "[uµμ]s|usec|micros|microseconds",
    1e-9: "ns|nsec|nanos|nanoseconds",
}
_TIME_UNIT = "|".join(_SECONDS_IN.values())
_PLAIN_TIME = re.compile(rf"xs|(t|time|timestamp|stamp|seconds)({_TIME_UNIT})?")
_TIME = re.compile(rf"{_PLAIN_TIME.pattern}|times|timestamps|datetime|clock|ticks?|elapsed|millis|micros")
_LABEL = re.compile("(re)?(labels?|stimulus)|class|gesture|target")
_OTHER = re.compile(
    "index|idx|id|seq|sequence|count|counter|packet|package|frames?|row|unnamed|(re)?repetition|rep|trial|subject"
    "|session|markers?|trig|triggers?|stim|events?|flags?|status|state|sync|valid|validation|quality|rssi|impedance"
    "|batt|battery|temperature|notes?|comments?|remarks?|digital|analog|aux|misc|other|force|torque|pressure|angle"
    "|position|glove|imu|axis|mag|magnetometer|euler|roll|pitch|yaw|mocap|gaze|ppg|ecg|eog"
)
# These say so only as a whole heading.
_PLAIN_OTHER = re.compile("samples?(number)?|n|di")
_NUMBERED = re.compile(r"(?:emg|exg|eeg|ch|chan|channel|electrode|sensor|fielddata)+(\d{1,9})")
# By the letter that stands for it: orientation, angular velocity and acceleration.
_MOTIONS = {
    "q": re.compile(r"\b(quat|quaternions?|ori|orientation)\b|\bq [wxyz\d]\b"),
    "g": re.compile(r"\b(gyro?|gyroscope|angular ?(velocity|rate))\b|\bg [xyz]\b"),
    "a": re.compile(r"\b(acc|accel|accelerometer|(linear)?acceleration)\b|\ba [xyz]\b"),
}
# Between two words that have no mark between them: camelCase, a letter and a digit, or a motion and its axis.
_JOINT = re.compile(
    r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=\d)(?=\D)|(?<=\D)(?=\d)",
)
_GLUED_AXIS = re.compile(r"\b([qga]|quat\w*|ori\w*|gyr\w*|acc\w*|linearacc\w*|angularvelocity|mag)([wxyz])\b")
_BRACKETS = re.compile(r"\([^)]*[^\d)][^)]*\)|\[[^\]]{2,}\]|\[[gG]\]")


def plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def words_of(heading: str) -> list[str]:
    spaced = re.sub(r"[\W_]+", " ", _JOINT.sub(" ", heading)).lower()
    return _GLUED_AXIS.sub(r"\1 \2", spaced).split()


@lru_cache(maxsize=4096)
def said_by(heading: str, kind: str = "") -> Said:
    """`kind` is the declared type, if there is one."""
    if kind and (declared := said_by(kind)) in (Said.MOTION, Said.OTHER):
        return declared
    words, name = words_of(heading), plain(heading)
    time = bool(_PLAIN_TIME.fullmatch(name)) or any(map(_TIME.fullmatch, words))
    label = any(map(_LABEL.fullmatch, words))
    other = bool(_PLAIN_OTHER.fullmatch(name)) or any(map(_OTHER.fullmatch, words))
    part, axis = motion_in(heading)
    if re.search("e[mx]g", f"{heading} {kind}".lower()) and not (part and axis.isalpha()):
        return Said.PERHAPS_EMG if time or label or other or part else Said.EMG
    told = {Said.TIME: time, Said.LABEL: label, Said.MOTION: part, Said.OTHER: other}
    return next((said for said, found in told.items() if found), Said.NOTHING)


def is_plain_time(heading: str) -> bool:
    """Whether it says "time" and no more, but for a unit."""
    return bool(_PLAIN_TIME.fullmatch(plain(heading)))


def is_plain_label(heading: str) -> bool:
    return bool(_LABEL.fullmatch(plain(heading)))


def channel_number(heading: str) -> int | None:
    """Of a heading such as "emg3" or "Channel 3 (uV)"."""
    match = _NUMBERED.fullmatch(plain(heading if "emg" in heading.lower() else _BRACKETS.sub("", heading)))
    return int(match[1]) if match else None


def seconds_in(text: str) -> float:
    """The unit of time that a heading or a unit names; 0 if none."""
    name = plain(text)
    words = [*words_of(text), *([match[2]] if (match := _PLAIN_TIME.fullmatch(name)) and match[2] else [])]
    return next((unit for unit, names in _SECONDS_IN.items() if any(re.fullmatch(names, w) for w in words)), 0.0)


def motion_in(heading: str) -> tuple[str, str]:
    """The letter of its part of the motion, and its axis as a letter or a number. Either may be empty."""
    words = words_of(_BRACKETS.sub(" ", heading))
    part = next((letter for letter, pattern in _MOTIONS.items() if pattern.search(" ".join(words))), "")
    axes = [word for word in words if word in tuple("wxyz")] or [word for word in words if word.isdecimal()]
    return part, axes[-1] if axes else ""
