"""Taking a gesture back, and learning from it."""

from pathlib import Path

import numpy as np
import pytest

from gesture_recognizer.recognizer import events_in
from gesture_recognizer.training.corrections import corrected, new_path
from mapper.wearer import Wearer
from teleop_bench.figures import gestures
from teleop_common.errors import InputError
from teleop_common.signals import Take


def taken_for(samples, profile):
    return [event.label for event in events_in(samples, profile)]


def test_not_meant_undoes_the_change_once_and_that_burst_gives_no_command_again(profile):
    wearer = Wearer(profile).arm()
    wearer.gesture("flexion")
    wearer.gesture("finger_gun")
    label, burst = wearer.mapper.correct("", wearer.now)
    assert (label, wearer.state, taken_for(burst.samples, profile)) == ("everyday", ("wrist", 1), ["finger_gun"])
    with pytest.raises(InputError, match="no gesture to correct"):
        wearer.mapper.correct("", wearer.now)
    wiser = corrected(profile, [Take(label, "it", burst.samples, burst.rate_hz)])
    assert "finger_gun" not in taken_for(burst.samples, wiser) and wiser.squeeze is profile.squeeze
    assert len(wiser.wearings[-1]) == len(profile.wearings[-1]) + 1


def test_naming_another_gesture_does_what_that_would_have_and_gives_a_take_of_it(profile):
    wearer = Wearer(profile).arm()
    wearer.gesture("flexion")
    for meant, cause in (("wave", "no trained gesture 'wave'"), ("flexion", "already")):
        with pytest.raises(InputError, match=cause):
            wearer.mapper.correct(meant, wearer.now)
    label, burst = wearer.mapper.correct(" Snap", wearer.now)
    assert (label, wearer.state) == ("snap", ("finger", 1))
    assert corrected(profile, [Take(label, "it", burst.samples, 200.0)]).wearings[-1][-1].label == "snap"
    with pytest.raises(InputError, match="too faint"):
        corrected(profile, [Take(label, "it", np.tile(burst.samples[:100], (4, 1)), 200.0)])


def test_it_is_refused_in_the_middle_of_a_hold_and_long_after_the_gesture(profile):
    wearer = Wearer(profile).arm()
    wearer.gesture("snap")
    wearer.forearm.squeezing = True
    wearer.wait(0.6)
    with pytest.raises(InputError, match="let go"):
        wearer.mapper.correct("", wearer.now)
    wearer.forearm.squeezing = False
    wearer.wait(20)
    with pytest.raises(InputError, match="for 20 s"):
        wearer.mapper.correct("", wearer.now)
    assert wearer.state[0] == "finger"


@pytest.mark.parametrize("held_s", [0.4, 0.8, 3.0])
def test_a_squeeze_is_never_the_burst_that_is_corrected(profile, held_s):
    wearer = Wearer(profile).arm()
    wearer.knock([held_s])
    wearer.wait(2)
    assert wearer.mapper.corrections.correctable is None
    with pytest.raises(InputError, match="a squeeze does not count"):
        wearer.mapper.correct("snap", wearer.now)
    wearer.gesture("flexion")
    wearer.knock([held_s])
    wearer.wait(2)
    assert wearer.mapper.corrections.correctable.label == "flexion"
    assert taken_for(wearer.mapper.correct("snap", wearer.now)[1].samples, profile) == ["flexion"]
    assert wearer.mapper.corrections.correctable is None


def test_each_correction_gets_a_new_file(tmp_path):
    path, names = Path("/elsewhere/me.profile"), []
    for _ in range(3):
        (path := new_path(tmp_path, str(path))).touch()
        names.append(path.name)
    assert names == ["me-corrected.profile", "me-corrected-2.profile", "me-corrected-3.profile"]


@pytest.mark.long
@pytest.mark.slow
def test_corrections_alone_cut_real_false_commands(myodisco):
    counts = gestures.corrections(myodisco, ("day1", 0))
    assert counts["false commands after"] <= counts["false commands before"] / 3
    assert counts["right after"] >= 0.96 * counts["gestures"]
