import io
import random

import numpy as np
import pytest

from emg_acquisition.synthetic import record_takes
from gesture_recognizer import profile_file
from gesture_recognizer.profile_file import load_profile, save_profile
from gesture_recognizer.recognizer import recognize
from gesture_recognizer.training import refit
from helpers import SAMPLES, SCRIPT, altered, labels_in, performance
from teleop_common.errors import InputError
from teleop_common.signals import EmgBlock


def test_a_saved_profile_gives_the_same_events_and_keeps_its_takes(profile, profile_path):
    loaded, blocks = load_profile(profile_path), [EmgBlock(0, performance(), 200.0)]
    assert list(recognize(blocks, loaded)) == list(recognize(blocks, profile))
    assert all(np.array_equal(a.samples, b.samples) for a, b in zip(*loaded.wearings, *profile.wearings, strict=True))


def test_the_released_format_1_still_opens_whole(tmp_path):
    """Never make this sample again: it stands for what users have on their disks. It is synthetic."""
    profile = load_profile(SAMPLES / "format-1.profile")
    assert labels_in(performance(), profile) == SCRIPT
    assert [len(takes) for takes in profile.wearings] == [16, 5]
    assert len(profile.classifier.negatives) > 0
    assert profile.squeeze.resembles_squeeze(record_takes(1, seed=3)[1].samples[200:260])
    save_profile(refit(profile, record_takes(1, seed=3)).profile, tmp_path / "again")
    assert labels_in(performance(), load_profile(tmp_path / "again")) == SCRIPT


def test_a_profile_from_a_later_release_says_so(profile_path, tmp_path):
    with pytest.raises(InputError, match="format version 2; update"):
        load_profile(altered(profile_path, tmp_path / "p", lambda header, _: header.update(version=2)))


def test_a_pickle_inside_is_refused_unread(profile_path, tmp_path):
    pickled = io.BytesIO()
    np.save(pickled, np.array([{}] * 8, dtype=object))
    with pytest.raises(InputError, match="wrong type or shape"):
        load_profile(
            altered(profile_path, tmp_path / "p", lambda h, members: members.update({"0.npy": pickled.getvalue()}))
        )


def test_a_profile_that_unpacks_hugely_is_refused(profile_path, monkeypatch):
    monkeypatch.setattr(profile_file, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more"):
        load_profile(profile_path)


def test_any_damage_gives_an_input_error_or_a_profile_that_works(profile_path, tmp_path):
    chance, data, refused = random.Random(0), profile_path.read_bytes(), 0

    def spoil(header, _):
        section = chance.choice([header, header["segmenter"], header["classifier"], header["clutch"]])
        section[chance.choice(list(section))] = chance.choice(
            [None, -1, 0, "", "3.npy", [], [[]], {}, 1e300, float("nan")]
        )

    for n in range(300):
        path, at = tmp_path / "p", chance.randrange(len(data))
        if n % 2:
            altered(profile_path, path, spoil)
        else:
            path.write_bytes(data[:at] + (chance.randbytes(4) + data[at + 4 :] if n % 4 else b""))
        try:
            labels_in(performance(["snap"]), load_profile(path))
        except InputError:
            refused += 1
    assert refused > 250
