"""Takes in a numpy archive, whose arrays are named `<label>/<take>` or `<session>/<label>/<take>`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from emg_acquisition.files.recording import MAX_CHANNELS, MAX_HELD_BYTES, ReadOptions
from teleop_common.errors import InputError
from teleop_common.files import ARCHIVE_DAMAGE, as_counted
from teleop_common.signals import MYO_CHANNELS, MYO_RATE_HZ, Take, label_from

_DAMAGE = (*ARCHIVE_DAMAGE, OSError, AttributeError)


@contextmanager
def open_archive(path: Path, kind: str = "") -> Iterator[Any]:
    """Damage, also that found while it is open, raises InputError. `kind` says what else than takes it should be."""
    try:
        with open(path, "rb") as file, np.load(file, allow_pickle=False) as archive:
            if 8 * sum(member.file_size for member in archive.zip.infolist()) > MAX_HELD_BYTES:
                raise InputError(f"{path} unpacks to more than the {MAX_HELD_BYTES >> 23} MiB that an archive may")
            yield archive
    except InputError:
        raise
    except _DAMAGE as error:
        trouble = f"{path} is no {kind}" if kind else f"cannot read the archive {path}"
        raise InputError(f"{trouble}: {error}") from None


def archived_takes(path: Path, options: ReadOptions) -> Iterator[Take]:
    with open_archive(path) as archive:
        for key in sorted(archive, key=as_counted):
            samples, (*session, label, _) = archive[key].astype(float), key.split("/") if "/" in key else ("", "")
            if not label or samples.ndim != 2 or not samples.size or samples.shape[1] > MAX_CHANNELS:
                raise InputError(f"{path}: {key!r} is not a take, named <label>/<take> with a column a channel")
            if not np.isfinite(samples).all():
                options.damage(f"{path}: {key} has values that are not finite")
            elif not options.rate_hz and samples.shape[1] != MYO_CHANNELS:
                raise InputError(f"{path} has {samples.shape[1]} channels, so it is no Myo's; pass --rate")
            else:
                rate_hz = options.rate_hz or MYO_RATE_HZ
                yield Take(label_from(label), f"{path}:{key}", samples, rate_hz, session="/".join(session))
