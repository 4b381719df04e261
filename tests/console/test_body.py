import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from command_mapper.band.tilt import Tilt
from command_mapper.modes import Modes
from command_mapper.settings import MapperSettings
from operator_console.training import body
from teleop_common.errors import InputError

TIMES = np.arange(0, body.CUE_S, 0.02)
# The band is turned round the forearm and faces the elbow, and the heading crosses 180°.
FACING, WORN = Rotation.from_euler("z", 175, degrees=True), Rotation.from_euler("xz", [70, 180], degrees=True)


def take(name, reach_deg, tremor_deg, begins_s=0.5):
    """A synthetic person reaches, jerks past their range once, holds, and comes back."""
    axis, sign, _ = body.WAYS.get(name, (0, 0, ""))
    angles = tremor_deg * np.sin(2 * np.pi * np.outer(TIMES, [5.3, 4.1, 6.2]))
    held = np.interp(TIMES, [begins_s, begins_s + 0.6, 3.6, 4.1], [0, 1, 1, 0])
    angles[:, axis] += sign * reach_deg * (held + 0.6 * (abs(TIMES - 2) < 0.1))
    return (FACING * Rotation.from_rotvec(angles, degrees=True) * WORN).as_quat().tolist()


def fitted(reaches, tremor_deg=0.2, **how):
    takes = {cue.name: take(cue.name, reaches.get(cue.name, 0), tremor_deg, **how) for cue in body.cues()}
    return body.fit(takes), takes


def speeds(settings, orientations):
    tilt, modes = Tilt(orientations[0], -1), Modes(MapperSettings().with_personal(settings))
    return [tilt.update(each) or np.linalg.norm(modes.velocity(tilt.angles)) for each in orientations]


@pytest.mark.parametrize("begins_s", [0.5, -1.0])
def test_each_direction_reaches_full_speed_within_its_own_small_range(begins_s):
    reaches = dict(zip(body.WAYS, (20, 9, 12, 25, 15, 60), strict=True))
    fit, _ = fitted(reaches, begins_s=begins_s)
    assert (fit.settings["tilts"], fit.warnings) == ("roll,pitch,yaw", ())
    for name, reach in reaches.items():
        assert fit.settings[name] == pytest.approx(min(0.8 * reach, 30), abs=1)
        assert speeds(fit.settings, take(name, reach, 0.2))[150] == pytest.approx(0.12)


def test_a_tremor_that_moves_the_arm_by_default_moves_nothing_after_the_fit():
    fit, takes = fitted(dict.fromkeys(body.WAYS, 40), tremor_deg=5)
    from_one_end = takes[body.STILL][2:]
    assert max(speeds({}, from_one_end)) > 0.005 and max(speeds(fit.settings, from_one_end)) == 0


def test_a_tilt_that_goes_only_one_way_is_left_out_and_said_so():
    fit, _ = fitted(dict.fromkeys(body.WAYS, 30) | {"roll_left_deg": 2})
    assert fit.settings["tilts"] == "pitch,yaw" and "rolling" in fit.warnings[0]


def test_with_no_usable_tilt_it_says_what_is_needed():
    with pytest.raises(InputError, match="tremor of 10°"):
        fitted(dict.fromkeys(body.WAYS, 12), tremor_deg=5)


def test_the_cues_take_under_a_minute():
    assert sum(2 + cue.seconds for cue in body.cues()) < 60
