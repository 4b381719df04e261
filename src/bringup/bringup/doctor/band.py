"""What `doctor` checks on the operator's side: the profile, the link and the signal."""

import os
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
from sensor_msgs.msg import Imu

from bringup.doctor import DISCOVER_S, Finding, finding
from bringup.observer import Observer
from command_mapper.settings import MapperSettings
from emg_acquisition.capture import Capture, capture, wait_for_signal
from emg_acquisition.conditioning import find_conditioning
from emg_acquisition.contact import DEAD, NOISY, contacts
from emg_acquisition.files.judging.imu_conventions import infer
from emg_acquisition.settings import ArmbandSettings, open_source
from emg_acquisition.sources.myo.dongle import find_dongle
from gesture_recognizer.misfit import Misfit
from gesture_recognizer.profile import Profile
from teleop_common import messages
from teleop_common.errors import InputError
from teleop_common.signals import MYO_CHANNELS, MYO_RATE_HZ, REST, Take

LISTEN_S = 3.0
MYO_IMU_HZ = 50.0
# Slower, and the pauses between orientations would hold the arm still.
LEAST_IMU_HZ = 20.0
_NO_MOTION = "give --motion-stream or --imu-topic a sensor on the forearm; nothing can be steered without"


def check_profile(settings: MapperSettings, band: ArmbandSettings) -> tuple[Profile | None, list[Finding]]:
    try:
        profile = settings.load_profile()
        if band.is_myo:
            profile.check_fits("a Myo", MYO_RATE_HZ, MYO_CHANNELS)
        unbound = settings.check_against(profile)
    except InputError as error:
        return None, [Finding("profile", str(error), "`myoteleop record`, then `myoteleop train`, then pass --profile")]
    findings = [Finding("profile", ", ".join(profile.gestures) or "no gestures")]
    findings += [Finding("profile", warning, "train that gesture, or bind another in --config") for warning in unbound]
    if profile.clutch_warning and settings.in_force().clutch == "muscles":
        findings.append(Finding("profile", profile.clutch_warning, "`myoteleop record`, then `train --add-to` it"))
    return profile, findings


def check_armband(settings: ArmbandSettings, profile: Profile | None) -> Iterator[Finding]:
    port = settings.port or (find_dongle() if settings.source in ("auto", "dongle") else None)
    if port and Path(port).exists():
        usable = os.access(port, os.R_OK | os.W_OK)
        state = f"{port} {'is open to you' if usable else 'is closed to you'}"
        yield finding("port", state, usable, "`sudo usermod -aG dialout $USER`, then log in again")
        if not usable:
            return
    try:
        with closing(open_source(settings)) as source:
            wait_for_signal(source)
            signal, health = capture(source, LISTEN_S), source.health()
    except InputError as error:
        yield Finding("link", str(error), "wake and charge the band, close whatever else uses it, and check --source")
        return
    yield Finding("link", health.link)
    if health.battery_percent is not None:
        yield finding("battery", f"{health.battery_percent}%", "battery" not in health.problem, "charge the band")
    for doubt in health.doubts:
        yield Finding("stream", *doubt.split("; ", 1))
    if not (signal.imu_count or settings.is_myo) and settings.motion_stream and health.problem:
        yield Finding("motion", health.problem, "nothing can be steered until that is mended")
    yield from _check_rates(signal, settings)
    if len(signal.samples):
        yield from _check_signal(signal, settings.is_myo, profile)


def _check_rates(signal: Capture, settings: ArmbandSettings) -> Iterator[Finding]:
    fix = "bring the band nearer the receiver, away from USB 3 ports"
    fix += "; or try the other of dongle and Bluetooth" if settings.is_myo else ""
    emg_hz, imu_hz = (len(signal.samples) - signal.bridged) / signal.duration_s, signal.imu_count / signal.duration_s
    state = f"{emg_hz:.0f} of {signal.rate_hz:.0f} Hz"
    if emg_hz > 1.15 * signal.rate_hz:
        yield Finding("EMG rate", state, "have the sender state its true rate, or set rate_hz")
    else:
        yield finding("EMG rate", state, emg_hz > 0.93 * signal.rate_hz, fix)
    if settings.is_myo:
        yield finding("IMU rate", f"{imu_hz:.0f} of {MYO_IMU_HZ:.0f} Hz", imu_hz >= 0.93 * MYO_IMU_HZ, fix)
    elif not settings.imu_topic:
        yield finding("IMU rate", f"{imu_hz:.0f} Hz", imu_hz >= LEAST_IMU_HZ, _NO_MOTION)


def _check_signal(signal: Capture, is_myo: bool, profile: Profile | None) -> Iterator[Finding]:
    """Of a relaxed forearm."""
    take = Take(REST, "", signal.samples, signal.rate_hz)
    try:
        if profile:
            profile.check_fits("the signal", take.rate_hz, take.samples.shape[1])
    except InputError as error:
        yield Finding("signal", str(error), "train with this sensor")
        profile = None
    conditioning = profile.conditioning if profile else find_conditioning([take])
    samples = conditioning.of_take(take).samples
    if conditioning.filters:
        notches = "".join(f", hum at {hz:.0f} Hz" for hz in conditioning.notches_hz)
        yield Finding("conditioning", f"takes out offset, drift{notches}")
    levels = samples.std(axis=0)
    yield Finding("electrodes", f"RMS {' '.join(f'{level:.2g}' if level < 1 else f'{level:.1f}' for level in levels)}")
    for number, contact in enumerate(contacts(levels, is_myo), 1):
        if contact == DEAD:
            fix = "clean it and seat it on skin; if it stays flat, it is broken"
            yield Finding(f"electrode {number}", "is dead", fix)
        elif contact == NOISY:
            yield Finding(f"electrode {number}", "is noisy", "relax, tighten the band, and let it warm for a minute")
    if profile:
        clutch, misfit = profile.squeeze, Misfit(profile)
        misfit.push(samples)
        if misfit.warning:
            yield Finding("signal", *misfit.warning.split("; ", 1))
        if np.sqrt(np.mean(levels**2)) > (clutch.release_level if clutch.blind else clutch.engage_level):
            fix = "relax; if it persists, `myoteleop refit`"
            yield Finding("clutch", "would not take this rest level for relaxed", fix)


def check_imu_topic(topic: str, observer: Observer) -> Iterator[Finding]:
    heard: list[Any] = []
    observer.listen(Imu, topic, heard.append)
    observer.wait(DISCOVER_S, lambda: heard)
    heard.clear()
    observer.wait(1.0)
    fix = f"start the sensor's driver, at {LEAST_IMU_HZ:.0f} Hz or more and with the same ROS_DOMAIN_ID"
    yield finding(topic, f"{len(heard)} Hz", len(heard) >= LEAST_IMU_HZ, fix)
    samples = map(messages.from_imu, heard)
    rows = np.reshape([(*each.orientation, *each.angular_velocity, *each.acceleration) for each in samples], (-1, 10))
    found = infer(np.array([messages.stamp_of(message) for message in heard]), rows)
    fix = "mend the sensor's driver, since the topic is read as sensor_msgs/Imu defines it"
    if found.scalar_first:
        yield Finding(topic, "has its quaternion's w in the field x, to judge by gravity", fix)
    if (found.acceleration_unit, found.rate_unit) != (1, 1):
        yield Finding(topic, "seems to be in g or deg/s, and not in m/s² and rad/s", fix)
