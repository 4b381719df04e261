"""Labelled takes: from a labelled recording, a folder, or an archive of arrays. docs/folders.md has the layouts."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median_low

import numpy as np

from emg_acquisition.files.folders.cutting import check_size, takes_in, whole
from emg_acquisition.files.folders.listing import may_be_side_file, recordings_in
from emg_acquisition.files.folders.places import Place, advice, places_in
from emg_acquisition.files.reader import is_bag, open_recording
from emg_acquisition.files.recording import Chunk, NoSignal, ReadOptions, Recording, warn
from teleop_common.errors import InputError, no_such
from teleop_common.signals import REST, EmgBlock, Take, label_from, same_rate

__all__ = ["as_recording", "read_take", "read_takes", "recordings_in", "takes_by_person"]

# A sensor that is polled runs faster or slower by up to this share, from one take to the next.
RATE_SPREAD = 0.1
# A label is clearly the quietest if its level is under this share of the next one's.
QUIET_SHARE = 0.6


def read_takes(path: Path, options: ReadOptions) -> list[Take]:
    people = takes_by_person(path, options)
    if len(people) > 1:
        one = f"write {next(iter(people))} for {{person}} in --names" if options.names else "name their folder"
        warn(f"{path} has the takes of {len(people)} people, and all are taken; for one person alone, {one}")
    return [take for takes in people.values() for take in takes]


def takes_by_person(path: Path, options: ReadOptions) -> dict[str, list[Take]]:
    """The one key is empty unless the paths say whose each take is."""
    owners, takes, size = [], [], 0
    for person, take in _found(path, options):
        owners.append(person)
        takes.append(take)
        check_size(size := size + take.samples.nbytes, path)
    if not takes:
        hint = advice(path, options) if path.is_dir() else ""
        raise InputError(
            f"{path} has no takes; they go in a folder for each label, as in {path / REST / '1.csv'}{hint}"
        )
    people: dict[str, list[Take]] = {}
    for person, take in zip(owners, _with_rest(_at_one_rate(takes, path), options, path), strict=True):
        people.setdefault(person, []).append(take)
    return people


def read_take(path: Path, label: str, options: ReadOptions) -> Take:
    recording = open_recording(path, options)
    return Take(label, str(path), whole(recording)[0], recording.rate_hz)


def as_recording(path: Path, takes: Sequence[Take]) -> Recording:
    """The takes end to end. A last sample goes unlabelled, where that is all that parts two takes."""
    rate_hz, channels = takes[0].rate_hz, takes[0].samples.shape[1]
    if odd := [take for take in takes if (take.rate_hz, take.samples.shape[1]) != (rate_hz, channels)]:
        raise InputError(f"{odd[0].name} differs in rate or channels from {takes[0].name}")

    def chunks() -> Iterator[Chunk]:
        index = 0
        for take, following in zip(takes, [*takes[1:], None], strict=True):
            last = "" if following and following.label == take.label else take.label
            yield Chunk(EmgBlock(index, take.samples, rate_hz), [take.label] * (len(take.samples) - 1) + [last])
            index += len(take.samples)

    return Recording(path, rate_hz, channels, chunks, labelled=True)


def _found(path: Path, options: ReadOptions) -> Iterator[tuple[str, Take]]:
    """Each take with its person."""
    if path.suffix.lower() == ".npz" and path.is_file():
        from emg_acquisition.files.archive import archived_takes

        yield from (("", take) for take in archived_takes(path, options))
        return
    if path.is_dir() and (options.names or not is_bag(path)) and not (path / "metadata.yaml").is_file():
        opened = _agreeing(list(_opened(path, options)), options)
    else:
        [place] = places_in(path, options) if options.names and path.is_file() else [Place(path)]
        opened = [(place, _labelled(place, path, options))]
    for place, recording in opened:
        for take in takes_in(recording, place.label, options):
            yield place.person, replace(take, session=place.session)


def _opened(folder: Path, options: ReadOptions) -> Iterator[tuple[Place, Recording]]:
    for place in places_in(folder, options):
        try:
            yield place, _labelled(place, folder, options)
        except InputError as error:
            if not (isinstance(error, NoSignal) or may_be_side_file(place.path)):
                raise
            warn(f"passing over a side file: {error}")


def _labelled(place: Place, within: Path, options: ReadOptions) -> Recording:
    recording = open_recording(place.path, options)
    if not (place.label or recording.labelled):
        hint = advice(within, options) if within != place.path and not may_be_side_file(place.path) else ""
        cure = "name one with --labels, or put takes in folders named for their labels"
        raise InputError(f"{place.path} has no label column; {cure}{hint}")
    return recording


def _agreeing(opened: list[tuple[Place, Recording]], options: ReadOptions) -> list[tuple[Place, Recording]]:
    """Tables of one layout are read as most of them are, since in one short take an electrode may look dead."""
    usual: dict[Hashable, str] = {}
    for (layout, columns), _ in Counter(recording.choice for _, recording in opened).most_common():
        usual.setdefault(layout, columns)
    return [
        (place, recording)
        if (columns := usual[recording.choice[0]]) == recording.choice[1]
        else (place, open_recording(place.path, replace(options, columns=columns)))
        for place, recording in opened
    ]


def _at_one_rate(takes: Sequence[Take], path: Path) -> list[Take]:
    """The samples stay as they are."""
    usual_hz = median_low(take.rate_hz for take in takes)
    near = {take.rate_hz for take in takes if abs(take.rate_hz - usual_hz) <= RATE_SPREAD * usual_hz}
    if not all(same_rate(rate_hz, usual_hz) for rate_hz in near):
        spread = f"rates from {min(near):g} to {max(near):g} Hz"
        warn(f"{path} has takes at {spread}; taking them all for {usual_hz:g} Hz, unless --rate says otherwise")
    if far := [take for take in takes if take.rate_hz not in near]:
        odd = f"{far[0].name} has {far[0].rate_hz:g} Hz and most takes {usual_hz:g} Hz"
        warn(f"{odd}; if they are of one sensor, --rate {usual_hz:g} reads them alike")
    return [replace(take, rate_hz=usual_hz) if take.rate_hz in near else take for take in takes]


def _with_rest(takes: list[Take], options: ReadOptions, path: Path) -> list[Take]:
    """Data sets often only number their labels, but rest is far the quietest of them."""
    labels, rest = sorted({take.label for take in takes}), label_from(options.rest)
    rest = str(int(rest)) if rest.isdecimal() and rest not in labels else rest
    of_libemg = all(label.startswith("class_") for label in labels)
    if not rest and len(labels) > 1 and REST not in labels and (of_libemg or options.names or labels[0].isdecimal()):
        quietest, clearly = _quietest(takes, labels)
        if of_libemg and not clearly:
            raise InputError(f"{path} does not say which class is rest; choose with --rest: {', '.join(labels)}")
        if of_libemg or (quietest == "0" and clearly):
            warn(f"{path}: taking {(rest := quietest)}, the quietest, for rest; --rest chooses another")
        else:
            warn(
                f"{path} has no label called rest; {quietest} is the quietest, and --rest {quietest} takes it for that"
            )
    if rest and not {rest, f"class_{rest}", REST} & set(labels):
        raise no_such(f"label in {path} called", rest, labels, list_all=True)
    return [replace(take, label=REST) if take.label in (rest, f"class_{rest}") else take for take in takes]


def _quietest(takes: Sequence[Take], labels: Iterable[str]) -> tuple[str, bool]:
    """And whether it is clearly so."""
    levels = {
        label: np.median([take.samples.std(axis=0).mean() for take in takes if take.label == label]) for label in labels
    }
    quietest, second = sorted(levels, key=levels.__getitem__)[:2]
    return quietest, bool(levels[quietest] <= QUIET_SHARE * levels[second])
