"""`bench figures`, on real recordings that are unpacked into the layouts in which their authors publish them."""

import json

import numpy as np
import pytest

from commands.published import unpack_holds, unpack_myodisco, unpack_turned
from teleop_bench.figures import data_sets


def first_of(read, shared):
    return next(iter(read(shared / "data").values()))


@pytest.mark.parametrize(
    ("read", "unpack", "name"),
    [
        (data_sets.myodisco, unpack_myodisco, "S1"),
        (data_sets.turned_band, unpack_turned, "subject0"),
        (data_sets.held_postures, unpack_holds, "12345"),
    ],
)
def test_a_published_layout_gives_the_same_recordings_and_knows_whom_the_settings_were_chosen_on(
    shared, tmp_path, read, unpack, name
):
    unpack(tmp_path, name, person := first_of(read, shared))
    [found] = read(tmp_path, "tuned").values()
    assert found.keys() == person.keys() and all(np.array_equal(found[key], person[key]) for key in person)


def test_people_whom_nothing_was_chosen_on_are_measured_apart(shared, tmp_path, cli):
    unpack_turned(tmp_path, "subject20", first_of(data_sets.turned_band, shared))
    status, _, errors = cli("bench", "figures", "--of", "turned-band", "--data", tmp_path)
    assert status == 2 and "nobody of the group 'tuned'" in errors
    status, output, errors = cli("bench", "figures", "--of", "turned-band", "--data", tmp_path, "--people", "others")
    assert status == 0 and "subject20" in errors and "Refitted: right 28" in output


def test_a_missing_folder_or_set_is_named(cli, tmp_path):
    for flags, cause in ([[], "--data"], [["--data", tmp_path], "MyoDisCo"], [["--of", "cluch"], "clutch"]):
        status, _, errors = cli("bench", "figures", *flags)
        assert status == 2 and cause in errors


def test_evaluate_reads_a_published_layout_by_its_names_and_parts_the_people(shared, tmp_path, cli):
    for number, person in enumerate(list(data_sets.turned_band(shared / "data").values())[:2]):
        unpack_turned(tmp_path, f"subject{number}", person)
    names = "ElectrodeShift/subject{person}/training/R_{take}_C_{label}.csv"
    flags = ["--names", names, "--rest", 2, "--isolated", "--jobs", 1, "--json"]
    status, output, errors = cli("evaluate", tmp_path / "CIILData", *flags)
    assert status == 0, errors
    assert len((result := json.loads(output))["people"]) == 2 and result["accuracy"] > 0.9
