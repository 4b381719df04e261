"""Working out from its first lines how a table of EMG is laid out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from emg_acquisition.files.cells import is_comment, number, split, stamp
from emg_acquisition.files.columns import by_content, by_heading, chosen, is_known, plain
from emg_acquisition.files.known import KNOWN, Head, stated_rate
from emg_acquisition.files.recording import MAX_CHANNELS
from teleop_common.errors import InputError

_UNITS = {"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ms": 1e-3}
# Beside the channels there may be counters, clocks, motion and the like.
MAX_COLUMNS = 2 * MAX_CHANNELS


@dataclass(frozen=True)
class Layout:
    # " " stands for any run of white space.
    delimiter: str
    # Lines before the first row of data.
    preamble: int
    width: int
    # What a sound row may have, since the empty cells at its end do not count.
    widths: frozenset[int]
    channels: tuple[int, ...]
    time: int | None
    label: int | None
    # Seconds in one unit of the time column, if its heading or its form says.
    time_unit_s: float | None
    # As written; none if the table has none.
    headings: tuple[str, ...]
    # Of a known layout, or else empty.
    name: str
    # 0 unless the lines before the data give one.
    stated_rate_hz: float
    guessed: bool


def _numbers(cells: Sequence[str]) -> int:
    return sum(stamp(cell) is not None for cell in cells)


def _is_data(cells: Sequence[str]) -> bool:
    numbers = _numbers(cells)  # There may be columns of notes.
    return numbers >= max(1, len(cells) - 1) or numbers >= max(4, 0.6 * sum(map(bool, cells)))


def _is_sample(cells: Sequence[str], width: int) -> bool:
    numbers = _numbers(cells)
    return 2 * numbers >= width or numbers == len(cells) > 1 or (len(cells) == width and _is_data(cells))


def _numbers_columns(cells: Sequence[str]) -> bool:
    """As pandas heads them, perhaps beside a few names."""
    digits = [cell for cell in cells if number(cell) is not None]
    return (
        len(digits) > 2
        and len(cells) > 3
        and all(is_known(cell) for cell in cells if cell not in digits)
        and any(digits == [str(n + base) for n in range(len(digits))] for base in (0, 1))
    )


def _shape(lines: Sequence[str], path: Path) -> tuple[str, int]:
    """The delimiter, and the usual number of cells."""
    if not any(line.strip() for line in lines):
        raise InputError(f"{path} is empty")
    sample = [line for line in lines[:400] if not is_comment(line)][:200]
    for delimiter in "\t;|, ":
        widths = [len(cells) for line in sample if _is_data(cells := split(line, delimiter))]
        if sum(width > 1 for width in widths) > len(widths) / 2:
            break
    if not widths:
        raise InputError(f"{path} has no rows of numbers; it does not look like a table of EMG")
    if (width := Counter(widths).most_common(1)[0][0]) > MAX_COLUMNS:
        raise InputError(f"{path} has {width} columns, but at most {MAX_CHANNELS} channels are read, one to a column")
    return delimiter, width


def _head(lines: Sequence[str], delimiter: str, width: int) -> tuple[int, Head, Counter[int]]:
    """The first line of data, what is there, and how many rows have each width."""
    rows = [split(line, delimiter) for line in lines]
    # A damaged first row must be reported as damage, not passed over as a title.
    first = next(n for n, cells in enumerate(rows) if _is_sample(cells, width) and not is_comment(lines[n]))
    # Of several full rows of text, such as names and then units, the one that tells its columns apart.
    candidates = [cells for cells in reversed(rows[:first]) if len(cells) == width]
    # Headings are wider than the rows if the last columns are mostly empty.
    if (
        not candidates
        and first
        and delimiter != " "
        and len(rows[first - 1]) > width
        and not is_comment(lines[first - 1])
    ):
        candidates = [rows[first - 1]] * (width > 1)
    headings = max(candidates, key=lambda cells: len(set(cells)), default=[])
    if _numbers_columns(rows[first]):
        headings, first = rows[first] * any(cell and number(cell) is None for cell in rows[first]), first + 1
    data = [cells for cells, line in zip(rows[first:], lines[first:], strict=True) if cells and not is_comment(line)]
    sound = [cells[: len(headings) or width] for cells in data if len(cells) >= width]
    return first, Head("".join(lines[:first]), headings, sound), Counter(map(len, data))


def detect(lines: Sequence[str], path: Path, needs_emg: bool = True, columns: str = "") -> Layout:
    """`columns` chooses the channels, as the flag does."""
    delimiter, usual = _shape(lines, path)
    first, head, counts = _head(lines, delimiter, usual)
    if not head.rows:
        raise InputError(f"{path} has headings but no samples")
    width, known = len(head.headings) or usual, next((entry for entry in KNOWN if entry.fits(head)), None)
    try:
        if known:
            roles = known.roles(head)
        else:
            roles = by_heading(head.headings, head.rows) if head.headings else by_content(head.rows)
        if columns:
            channels = chosen(columns, head.headings, width)
            time, label = (None if column in channels else column for column in (roles.time, roles.label))
            roles = replace(roles, channels=channels, time=time, label=label, guessed=False)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path} begins as a file of {known and known.name}, but its header is damaged") from None
    if not roles.channels and needs_emg:
        raise InputError(f"{path} has no columns of EMG; choose them with --columns")
    if len(roles.channels) > MAX_CHANNELS:
        raise InputError(
            f"{path} has {len(roles.channels)} columns of EMG, but at most {MAX_CHANNELS} channels are read"
        )
    if (needed := max([*roles.channels, roles.time or 0]) + 1) > width:
        raise InputError(f"{path} has {width} columns, but its header speaks of {needed}")
    widths = {usual, width, *([width - 1] if roles.label == width - 1 else [])}
    # Some boards add a slower signal to every few rows. Two rows run together would be wider than that.
    widths |= {
        n for n, count in counts.items() if width + 1 < n < 2 * width - 1 and count > max(4, counts.total() / 50)
    }
    widths |= set(range(width)) if known and known.ragged else set()
    return Layout(
        delimiter,
        first,
        width,
        frozenset(n for n in widths if n >= needed),
        tuple(roles.channels),
        roles.time,
        roles.label,
        None if roles.time is None else _time_unit(head, roles.time),
        tuple(head.headings),
        known.name if known else "",
        stated_rate(head.preamble),
        roles.guessed,
    )


def _time_unit(head: Head, column: int) -> float | None:
    if ":" in head.rows[0][min(column, len(head.rows[0]) - 1)]:
        return 1.0
    return _UNITS.get(plain(head.headings[column])[-2:]) if head.headings else None
