"""The one judgement of which columns are the EMG, the clock and the label, for files of every kind and live streams.

Headings narrow the choice, and values decide within it. Whatever could be read in two ways becomes a doubt, which
names both readings and the flag that chooses.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, zip_longest
from typing import Any

import numpy as np

from emg_acquisition.files.judging.headings import (
    Said,
    channel_number,
    is_plain_label,
    is_plain_time,
    plain,
    said_by,
    seconds_in,
)
from emg_acquisition.files.judging.values import (
    COMPARED_ROWS,
    RARELY,
    RISING_ROWS,
    UNLIKE,
    Shape,
    Texture,
    differences_from_emg,
    shape_of,
    unsigned_range,
)
from teleop_common.errors import InputError, no_such
from teleop_common.signals import MYO_CHANNELS, Array, like_a_myo

_QUIET = (Shape.CONSTANT, Shape.STEPS)
# Of a long recording in memory, so many stretches of so many rows are judged.
_STRETCHES, _STRETCH_ROWS = 8, 2048


@dataclass(frozen=True, eq=False)
class Column:
    # Counted from 0.
    place: int
    # Its finite numbers, in some of the rows.
    values: Array
    heading: str = ""
    # Its declared type, unit and rate, where it has them.
    kind: str = ""
    unit: str = ""
    rate_hz: float = 0.0
    # If most of its cells are no numbers: its cells in all the rows, the empty ones too.
    words: Sequence[str] = ()

    @cached_property
    def shape(self) -> Shape:
        # A first column that rises is a clock, even in a few rows.
        return Shape.TEXT if self.words else shape_of(self.values, RISING_ROWS if self.place else 3)

    @property
    def said(self) -> Said:
        return said_by(self.heading, self.kind)

    @property
    def name(self) -> str:
        return repr(self.heading) if self.heading else str(self.place + 1)


@dataclass(frozen=True)
class Verdict:
    emg: list[Column]
    clock: Column | None = None
    label: Column | None = None
    doubts: list[str] = field(default_factory=list)
    # As `values.signed` takes it; 0 if the values need no mending.
    unsigned: int = 0

    @property
    def places(self) -> list[int]:
        return [column.place for column in self.emg]

    @property
    def samples(self) -> Array:
        """Those that were judged."""
        return _side_by_side(self.emg)


def columns_of(samples: Any, headings: Sequence[str] = (), kinds: Sequence[str] = ()) -> list[Column]:
    """Of an array with a row a sample."""
    described = zip_longest(range(samples.shape[1]), headings, kinds, fillvalue="")
    return [Column(int(n), excerpt(samples[:, int(n)]), heading, kind) for n, heading, kind in described]


def excerpt(values: Any) -> Array:
    """The finite numbers in stretches from all over one column."""
    if len(values) > _STRETCHES * _STRETCH_ROWS:
        starts = np.linspace(0, len(values) - _STRETCH_ROWS, _STRETCHES).astype(int)
        values = np.concatenate([values[start : start + _STRETCH_ROWS] for start in starts])
    values = np.asarray(values, dtype=float)
    return values[np.isfinite(values)]


def judge(columns: Sequence[Column], chosen_emg: str = "", chosen_label: str = "", labelled: bool = False) -> Verdict:
    """The choices are those of --columns and --labels. A last column may be the label if `labelled` is set."""
    label = next(iter(chosen(chosen_label, columns, "--labels")), None)
    if chosen_emg:
        emg, doubts = chosen(chosen_emg, columns, "--columns"), list[str]()
        if len({column.rate_hz for column in emg if column.rate_hz}) > 1:
            raise InputError("the signals of --columns differ in rate")
    else:
        emg, doubts = _find_emg([column for column in columns if column is not label], labelled and not label)
    others = [column for column in columns if column not in emg]
    if unsigned := unsigned_range(_side_by_side(emg)):
        doubts.append(f"the values are signed numbers that were logged as unsigned; reading {unsigned - 2} as -2")
    label = label or (_find_label(others, columns) if labelled else None)
    clock = find_clock([column for column in others if column is not label], emg)
    unread = [column for column in others if column.shape in (Shape.TEXT, Shape.EMPTY) and column is not label]
    if not clock and (times := [column for column in unread if column.said is Said.TIME]):
        doubts.append(f"column {named(times)} has no times that can be read, so tells no rate; --rate gives one")
    channels = [column for column in unread if column.said is Said.EMG or channel_number(column.heading) is not None]
    if channels and not chosen_emg:
        doubts.append(f"leaving out column {named(channels)}, which has no numbers; --columns chooses otherwise")
    return Verdict(emg, clock, label, doubts, unsigned)


def chosen(words: str, columns: Sequence[Column], flag: str) -> list[Column]:
    """From headings, numbers counted from 1, and ranges of those, separated by commas."""
    names, found = [plain(column.heading) for column in columns], list[Column]()
    for word in filter(None, map(str.strip, words.split(","))):
        if span := re.fullmatch(r"(\d{1,9})(?:\s*-\s*(\d{1,9}))?", word):
            first, last = int(span[1]), int(span[2] or span[1])
            if not 1 <= first <= last <= len(columns):
                raise InputError(f"{flag} has {word}, but the columns run from 1 to {len(columns)}")
            found += columns[first - 1 : last]
        elif plain(word) in names:
            found.append(columns[names.index(plain(word))])
        elif any(names):
            raise no_such("column", word, [column.heading for column in columns])
        else:
            raise InputError("it has no headings; choose by number")
    if len(set(found)) < len(found):
        raise InputError(f"{flag} names one column twice")
    return found


def named(columns: Sequence[Column]) -> str:
    """For a person to read."""
    if any(column.heading for column in columns):
        return ", ".join(column.name for column in columns)
    return numbered(columns).replace("-", " to ").replace(",", ", ")


def numbered(columns: Iterable[Column]) -> str:
    """As --columns takes them."""
    runs = [[c.place + 1 for _, c in run] for _, run in groupby(enumerate(columns), lambda at: at[1].place - at[0])]
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ",".join(map(str, run)) for run in runs)


def _side_by_side(columns: Sequence[Column]) -> Array:
    count = min((len(column.values) for column in columns), default=0)
    return np.column_stack([column.values[:count] for column in columns]) if columns else np.empty((0, 0))


def _find_emg(columns: Sequence[Column], labelled: bool) -> tuple[list[Column], list[str]]:
    signals = [c for c in columns if c.shape is Shape.LIVELY or (c.shape in _QUIET and not _may_be_clock(c))]
    family = _by_heading(signals)
    if not family:  # A test signal may be a ramp.
        family = [column for column in columns if column.said is Said.EMG and len(column.values)]
        return family, [f"taking {named(family)} for EMG, though the values only rise"] * bool(family)
    fast = _fastest(family, columns)
    doubts = {column: "is slower" for column in family if column not in fast}
    doubts |= {c: "is headed as something else" for c in fast if c.said is Said.OTHER}
    emg, odd, typical = _by_values(fast)
    doubts |= odd
    if labelled and columns[-1] not in emg and _find_label([columns[-1]], columns):
        doubts.pop(columns[-1], None)
    for column in signals:
        rival = column.said is Said.EMG or (column.said in (Said.NOTHING, Said.OTHER) and emg[0].said is not Said.EMG)
        if rival and column not in family and _is_like(column, typical):
            doubts[column] = "looks like the EMG, but is not headed like it"
    numbers = [channel_number(column.heading) for column in emg]
    if None not in numbers and len(set(numbers)) == len(numbers):  # Their order round the arm.
        emg.sort(key=lambda column: channel_number(column.heading) or 0)
    return emg, _both_readings(emg, doubts)


def _by_heading(signals: Sequence[Column]) -> list[Column]:
    """Those whose headings make the strongest claim to be EMG."""
    lively = [column for column in signals if column.shape is Shape.LIVELY]
    counted = [column for column in signals if channel_number(column.heading) is not None]
    claimed = [c for c in signals if c.said is Said.EMG or (c.said is Said.PERHAPS_EMG and c in lively)]
    claimed = [column for column in claimed if column in counted] or claimed
    channels = [column for column in counted if column.said is Said.NOTHING]
    unknown = [column for column in signals if column.said is Said.NOTHING]
    last_hope = [column for column in lively if column.said is Said.OTHER]
    if last_hope and not set(unknown) & set(lively):
        unknown = []
    return max(claimed, channels, key=len) or unknown or last_hope


def _fastest(family: Sequence[Column], columns: Sequence[Column]) -> list[Column]:
    """Columns of different rates are not one moment to a row. Each may state its rate, or have a clock before it."""
    paces = [column.rate_hz for column in family]
    clocks = {column.place + 1: column.values for column in columns if column.shape is Shape.RISING}
    if not all(paces) and all(column.place in clocks for column in family):
        paces = [(len(clock := clocks[column.place]) - 1) / np.ptp(clock) for column in family]
    if not all(paces):
        return list(family)
    return [column for column, pace in zip(family, paces, strict=True) if pace > 0.98 * max(paces)]


def _by_values(family: Sequence[Column]) -> tuple[list[Column], dict[Column, str], Texture | None]:
    """The EMG among them; what is odd about any, whether it was taken or not; and the texture of the EMG."""
    lively = [column for column in family if column.shape is Shape.LIVELY]
    if not lively:
        return list(family), {}, None
    odd = {column: column.shape.value for column in family if column not in lively}
    textures = {column.place: Texture.of(column.values) for column in lively if len(column.values) >= COMPARED_ROWS}
    typical, ways = differences_from_emg(textures) if textures else (None, {})
    # Envelopes share a floor, on which an idle one lies flat while the others leap.
    floor = min(column.values.min() for column in lively)
    idle = [column for column in family if floor > 0 and column.values.min() == floor]
    if len(idle) > 1:
        odd, ways = {c: why for c, why in odd.items() if c not in idle}, ways | {column.place: 0 for column in idle}
    if floor >= 0 and not any(column.values.min() > np.ptp(column.values) for column in lively if column not in idle):
        ways = {place: min(count, UNLIKE - 1) for place, count in ways.items()}
    odd |= {c: "is unlike the others in range and spectrum" for c in lively if ways.get(c.place, 0) >= UNLIKE}
    core = [column for column in family if column not in odd]
    # Bands and boards have channels in eights, so an odd one that makes up eight is an electrode with a fault.
    whole_band = len(family) % MYO_CHANNELS == 0 and len(odd) <= len(family) / 4
    emg = [column for column in family if column in core or whole_band or _is_faulty_electrode(column, core, family)]
    # An electrode that was switched off is no surprise, nor a lively one that only a type declares.
    odd = {c: why for c, why in odd.items() if c not in emg or c.values.any()}
    odd = {c: why for c, why in odd.items() if not (c.kind and not c.heading and c in emg and c in lively)}
    if not like_a_myo(_side_by_side(emg)):  # A Myo's channels differ with the gesture.
        unnamed = [column for column in core if column.said is Said.NOTHING and not channel_number(column.heading)]
        odd |= {c: "differs somewhat from the others" for c in unnamed if ways.get(c.place)}
    return emg, odd, typical


def _is_faulty_electrode(column: Column, core: Sequence[Column], family: Sequence[Column]) -> bool:
    """Or else it is some other signal. Dropping an electrode would give one band's recordings different widths."""
    if column.said is not Said.NOTHING:
        return column.said is Said.EMG
    if len(core) % MYO_CHANNELS == 0 or column.shape is Shape.STEPS:
        return False
    inside = core[0].place < column.place < core[-1].place
    all_flat = all(each in core or each.shape is Shape.CONSTANT for each in family)
    return inside or (all_flat and channel_number(column.heading) is not None)


def _is_like(column: Column, typical: Texture | None) -> bool:
    comparable = column.shape is Shape.LIVELY and len(column.values) >= COMPARED_ROWS
    return bool(typical and comparable and not typical.differences(Texture.of(column.values)))


def _both_readings(emg: Sequence[Column], doubts: dict[Column, str]) -> list[str]:
    told = []
    for taken, verb in ((False, "leaving out"), (True, "taking for EMG")):
        if these := {column: why for column, why in doubts.items() if (column in emg) == taken}:
            causes = (
                f"column {named([column for column in these if these[column] == why])}, which {why}"
                for why in dict.fromkeys(these.values())
            )
            other = sorted(set(emg) ^ set(these), key=lambda column: column.place)
            other = list(these) if "is slower" in these.values() else other
            otherwise = f", and --columns {numbered(other)} the other" * bool(other)
            told.append(f"{verb} {', and '.join(causes)}; --columns {numbered(emg)} is this reading{otherwise}")
    return told


def find_clock(columns: Sequence[Column], emg: Sequence[Column] = ()) -> Column | None:
    """Where each signal has a clock of its own, that is just before it. Otherwise the finest is best."""

    def merit(column: Column) -> tuple[bool, bool, bool, float]:
        headed = column.said in (Said.TIME, Said.PERHAPS_EMG)
        rising = float(np.mean(np.diff(column.values) > 0)) if len(column.values) > 1 else 0.0
        own = headed and bool(emg) and column.place == emg[0].place - 1 and len(_twins(column, columns)) > 1
        return own, column.shape is not Shape.LIVELY and rising > 0, headed, round(rising, 1)

    return max(filter(_may_be_clock, columns), key=merit, default=None)


def _twins(column: Column, columns: Sequence[Column]) -> list[Column]:
    """The clocks that begin together with this one."""
    return [each for each in columns if _may_be_clock(each) and each.values[0] == column.values[0]]


def _may_be_clock(column: Column) -> bool:
    if not len(column.values) or column.shape is Shape.TEXT or column.said in (Said.LABEL, Said.MOTION, Said.OTHER):
        return False
    if is_plain_time(column.heading):
        return True
    steps = np.diff(column.values)
    timed = column.said is Said.TIME or bool(seconds_in(column.unit)) or column.values.min() > 1e9
    if column.shape is Shape.RISING:
        return timed or bool(np.mean(steps > 0) > RARELY)
    if column.shape is Shape.COUNTER:  # Milliseconds at 1 kHz.
        return timed and 0 < seconds_in(f"{column.heading} {column.unit}") < 1
    # Whole seconds.
    return timed and column.shape is Shape.STEPS and bool(((steps == 0) | (steps == 1)).all())


def _find_label(others: Sequence[Column], columns: Sequence[Column]) -> Column | None:
    """By its heading. Or else a last column of words, or without headings one of whole numbers that seldom change."""
    headed = [column for column in others if is_plain_label(column.heading)] or [
        column
        for column in others
        if column.said is Said.LABEL and column.shape in (*_QUIET, Shape.TEXT) and not (column.values % 1).any()
    ]
    if headed:  # Labels that were corrected afterwards are the better ones.
        return max(headed, key=lambda column: plain(column.heading).startswith("re"))
    if (last := columns[-1]) not in others or last.said is not Said.NOTHING:
        return None
    if last.shape is Shape.TEXT:
        words = {word.lower() for word in last.words}
        full = not last.heading or ("" not in words and len(words) <= max(2, len(last.words) / 10))
        return last if full and not words <= {"true", "false"} else None
    bare = not any(column.heading or column.kind for column in columns)
    return last if bare and last.shape in _QUIET and not (last.values % 1).any() else None
