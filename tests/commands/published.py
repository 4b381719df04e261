"""Real recordings, unpacked into the layouts in which their authors publish them."""

import shutil

import numpy as np

from helpers import write_table
from teleop_bench.figures import data_sets
from teleop_bench.figures.data_sets import GESTURES, HELD_CLASSES, TURNED_CLASSES


def unpack_myodisco(root, name, person):
    for key, samples in person.items():
        session, label, *take = key.split("/")
        if session == "everyday":  # These have a time before the channels.
            timed = np.column_stack([np.arange(len(samples)) / 200, samples])
            write_table(root / f"DiscreteMCI/DiscoDataset/{name}/ADL/{label}_EMG.csv", timed)
        else:
            folder = root / "MyoDisCo" / name / session.replace("position", "positions/")
            write_table(folder / f"R_{take[0]}_C_{[*GESTURES, 'rest'].index(label)}_EMG.csv", samples)


def unpack_turned(root, name, person):
    for key, samples in person.items():
        when, label, take = key.split("/")
        folder, take = ("training", take) if when == "before" else (f"trial_{int(take) // 2 + 1}", int(take) % 2)
        write_table(
            root / f"CIILData/ElectrodeShift/{name}/{folder}/R_{take}_C_{TURNED_CLASSES.index(label)}.csv", samples
        )


def unpack_holds(root, name, person):
    for key, table in person.items():
        session, posture = key.split("/")
        folder = root / f"myo-readings-dataset/_readings_right_hand/{name}-{session[-1]}"
        path = write_table(folder / f"{HELD_CLASSES.index(posture)}.txt", table)
        path.write_text(path.read_text().replace("\n", "\n3,-1\n", 1))  # Some of the published lines are damaged.


def unpack_a_little(root, data):
    """One person of each data set. MyoDisCo has two, with fewer takes and only seconds of everyday activity."""
    for name, person in zip(("S1", "S2"), data_sets.myodisco(data).values(), strict=False):
        unpack_myodisco(root, name, {key: samples[:3000] for key, samples in person.items() if key[-1] not in "6789"})
    unpack_turned(root, "subject0", next(iter(data_sets.turned_band(data).values())))
    unpack_holds(root, "12345", data_sets.held_postures(data)["p02"])
    for file in ("biopatrec/1.mat", "ninapro/S1_A1_E1.mat"):
        (root / file).parent.mkdir()
        shutil.copy(data / file, root / file)
