"""Choosing where the labels are, with --labels, in each format that can hold several sets of them."""

import numpy as np
import pytest
from scipy.io import savemat

from acquisition.files.test_binary_formats import EMG, edf, read, xdf
from teleop_common.errors import InputError

USUAL = ["rest"] * 500 + ["finger_gun"] * 250 + ["rest"] * 750
OTHER = ["rest"] * 1000 + ["7"] * 500


def table(folder):
    rows = [f"{n / 500},{a},{b},{c},{USUAL[n]},{7 * (n >= 1000)}" for n, (a, b, c) in enumerate(EMG)]
    (path := folder / "a.csv").write_text("\n".join(["time,emg1,emg2,emg3,label,cue", *rows]))
    return path


def matlab(folder):
    usual, other = 4 * (np.array(USUAL) != "rest"), 7 * (np.arange(1500) >= 1000)
    savemat(path := folder / "a.mat", {"emg": EMG, "fs": 500, "label": usual, "cue": other})
    return path


def bids(folder):
    (folder := folder / "sub-01/emg").mkdir(parents=True)
    events = ["onset\tduration\ttrial_type\tcue", "1\t0.5\tFinger Gun\tn/a", "2\t1\tn/a\t7"]
    (folder / "sub-01_task-x_events.tsv").write_text("\n".join(events))
    return edf(folder / "sub-01_task-x_emg.edf")


def streams(folder):
    return xdf(folder / "a.xdf", more_markers=("cue", [1.999], ["7"]))


@pytest.mark.parametrize("write", [table, matlab, bids, streams])
def test_another_set_of_labels_can_be_chosen_and_a_wrong_name_is_refused(tmp_path, write):
    path = write(tmp_path)
    _, samples, labels = read(path, labels="cue")
    assert np.allclose(samples, EMG) and labels == OTHER
    assert [label == "rest" for label in read(path)[2]] == [label == "rest" for label in USUAL]
    with pytest.raises(InputError, match="queue"):
        read(path, labels="queue")


def test_the_channel_types_of_a_bids_data_set_say_which_of_an_edfs_signals_are_emg(tmp_path, caplog):
    path = bids(tmp_path)
    channels = [
        "name\ttype\tstatus",
        "Biceps\tEMG\tgood",
        "Tríceps\tECG\tgood",
        "Deltoid\tEMG\tbad",
        "Pulse\tMISC\tgood",
    ]
    path.with_name("sub-01_task-x_channels.tsv").write_text("\n".join(channels), encoding="utf-8")
    assert np.allclose(read(path)[1], EMG[:, [0, 2]]) and "marked as bad, Deltoid" in caplog.text
