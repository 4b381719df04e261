import io
import random

import numpy as np
import pytest

from gesture_recognizer.profile import file as profile_file
from gesture_recognizer.profile.file import load_profile, save_profile
from gesture_recognizer.recognizer import recognize
from gesture_recognizer.training import refit
from helpers import SAMPLES, SCRIPT, altered, labels_in, performance
from mapper.wearer import Wearer
from teleop_common.errors import InputError
from teleop_common.signals import EmgBlock
from teleop_simulation.person.forearm import record_takes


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
    save_profile(refit(profile, record_takes(1, seed=3)).profile, tmp_path / "again")
    assert labels_in(performance(), load_profile(tmp_path / "again")) == SCRIPT


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.profile")), ids=lambda path: path.stem)
def test_every_released_profile_drives_through_a_long_sagging_hold_also_once_saved_again(path, tmp_path):
    """Their squeezes, but for format 2's, are short and never sag."""
    save_profile(profile := load_profile(path), tmp_path / "again")
    for each in (profile, load_profile(tmp_path / "again")):
        wearer = Wearer(each).arm()
        assert wearer.steer(0, 0, 30, seconds=8)[25:].any(axis=1).all()
        wearer.forearm.squeezing = False
        assert not wearer.wait(1)[15:].any()
        assert [len(takes) for takes in each.wearings] == [len(takes) for takes in profile.wearings]


def test_the_released_format_2_still_opens_whole():
    """Never make this sample again either."""
    profile = load_profile(SAMPLES / "format-2.profile")
    assert labels_in(performance(), profile) == SCRIPT
    assert ([len(takes) for takes in profile.wearings], len(profile.squeeze.squeezes)) == ([17, 5], 4)


def test_a_format_1_profile_without_squeezes_still_drives_by_force_and_says_so(tmp_path):
    def drop_squeezes(header, _):
        header["wearings"] = [[take for take in takes if take["label"] != "squeeze"] for takes in header["wearings"]]

    profile = load_profile(altered(SAMPLES / "format-1.profile", tmp_path / "p", drop_squeezes))
    assert "goes by force alone" in profile.clutch_warning
    wearer = Wearer(profile).arm()
    wearer.steer(0, 0, 0)
    assert wearer.steer(0, 0, 30)[-1].any()


def test_a_profile_from_a_later_release_says_so(profile_path, tmp_path):
    with pytest.raises(InputError, match="format version 5; update"):
        load_profile(altered(profile_path, tmp_path / "p", lambda header, _: header.update(version=5)))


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


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("/home/ada/takes/snap/2.csv", "snap/2.csv"),
        ("../ada/Snap/2.csv", "Snap/2.csv"),
        ("/home/ada/monday.csv at 12.5 s", "monday.csv at 12.5 s"),
        ("/home/ada/all.npz:day1/snap/2", "all.npz:day1/snap/2"),
        ("/2.csv", "2.csv"),
        (r"C:\Users\ada\takes\snap\2.csv", "snap/2.csv"),
        (r"\\lab\ada\monday.csv at 12.5 s", "monday.csv at 12.5 s"),
        ("take 1/3", "take 1/3"),
    ],
)
def test_a_profile_from_before_opens_whole_and_loses_the_paths_of_its_takes_when_saved(name, kept, tmp_path):
    def rename(header, _):
        next(take for take in header["wearings"][0] if take["label"] == "snap")["name"] = name

    old = load_profile(altered(SAMPLES / "format-2.profile", tmp_path / "old", rename))
    save_profile(old, tmp_path / "new")
    pairs = list(zip(old.wearings[0], load_profile(tmp_path / "new").wearings[0], strict=True))
    assert [after.name for before, after in pairs if before.name == name] == [kept]
    assert all(np.array_equal(before.samples, after.samples) for before, after in pairs)


def test_training_from_a_folder_stores_no_path(cli, folder, tmp_path):
    assert cli("train", folder, "-o", tmp_path / "p")[0] == 0
    names = [take.name for take in load_profile(tmp_path / "p").wearings[0]]
    assert names and all(name.count("/") == 1 and (folder / name).is_file() for name in names)
