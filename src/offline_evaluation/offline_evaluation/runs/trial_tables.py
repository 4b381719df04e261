"""The tables of a report on trials, and its CSV file."""

import csv
import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from offline_evaluation.runs.trials import COUNTS, MEASURES, TIMES, Entry
from offline_evaluation.tables import Table, cell, significance_cells
from teleop_common.files import FORMULA_MARKS, replacing

_HEADINGS = [*(f"{name} s" for name in TIMES.values()), "path efficiency %", "unknown gestures", *COUNTS]
NAMES = dict(zip(MEASURES, _HEADINGS, strict=True))
_CSV = (
    *("trial", "participant", "condition", "scene", "repetition", "interface", "group", "number"),
    *("outcome", "counted", "completed", "analysed", *MEASURES, "started_s", "file", "note"),
)


def _shown(name: str, value: float | None, form: str = ".1f") -> str:
    return cell(value, 100 if name in ("path_efficiency", "success") else 1, ".0f" if isinstance(value, int) else form)


def _each_trial(entries: Sequence[Entry]) -> Table:
    labels = [key for key in ("participant", "condition", "repetition") if any(entry[key] for entry in entries)]
    named = any(entry["trial"] != Path(entry["file"]).absolute().name or entry["condition"] for entry in entries)
    rows = [
        [
            entry["trial" if named else "file"],
            entry["interface"] or "-",
            entry["scene"] or "-",
            ("yes" if entry["completed"] else "no") if entry["counted"] else entry["outcome"],
            *(str(entry[key] or "-") for key in labels),
            *(_shown(name, entry[name]) for name in MEASURES),
        ]
        for entry in entries
    ]
    headings = ["trial" if named else "bag", "interface", "scene", "done", *labels, *_HEADINGS]
    return Table("Each trial, from its first motion until the task is done.", headings, rows)


def _means(result: dict[str, Any]) -> Table:
    """After Shin's tables 15 and 16."""

    def row(group: dict[str, Any], person: str, own: dict[str, Any]) -> list[str]:
        means = [
            _shown(n, own[n]["mean"]) + f" ({_shown(n, own[n]['sd'])})" * (own[n]["sd"] is not None) for n in NAMES
        ]
        done = f"{own['successes']}/{own['trials']}"
        return [group["group"], group["scene"] or "-", person, done, str(own["analysed"]), *means]

    rows = []
    for group in result["groups"]:
        rows += [row(group, own["participant"] or "-", own) for own in group["people"]]
        rows += [row(group, "(all)", group)] * (len(group["people"]) > 1)
    which = f"each person's last {result['last']} trials" if result["last"] else "the trials"
    title = f"Means and standard deviations of {which} in which the task was done."
    return Table(title, ["group", "scene", "person", "done", "used", *_HEADINGS], rows)


def _pair(comparison: dict[str, Any]) -> str:
    return " less ".join(comparison["groups"]) + (f" in {comparison['scene']}" if comparison["scene"] else "")


def _each_person(comparisons: Sequence[dict[str, Any]]) -> Iterator[Table]:
    """After Shin's table 17."""
    for pair in dict.fromkeys(map(_pair, comparisons)):
        rows = [
            [
                NAMES[name],
                own["participant"] or "-",
                _shown(name, test["difference"], ".2f"),
                cell(test["df"], 1, ".0f"),
                *significance_cells(test),
                cell(test["effect_size"], 1, ".2f"),
            ]
            for name in MEASURES
            for own in comparisons
            if _pair(own) == pair and (test := own["tests"].get(name))
        ]
        if rows:
            title = f"For each person, {pair}: Welch's t-test, uncorrected. It needs two trials of each, that vary."
            yield Table(title, ["measure", "person", "difference", "df", "t", "p", "Hedges's g"], rows)


def _across_people(comparison: dict[str, Any]) -> Table:
    rows = [
        [
            NAMES.get(name, "success %"),
            str(test["people"]),
            _shown(name, test["difference"], ".2f"),
            " to ".join(_shown(name, end, ".2f") for end in test["interval"] or ()) or "-",
            *significance_cells(test),
            cell(test["wilcoxon_p"], 1, ".2g"),
            cell(test["effect_size"], 1, ".2f"),
        ]
        for name, test in comparison["tests"].items()
    ]
    title = f"Across people, {_pair(comparison)}: paired tests of their means, uncorrected. {comparison['too_few']}"
    return Table(
        title.strip(), ["measure", "people", "difference", "95% interval", "t", "p", "Wilcoxon p", "d_z"], rows
    )


def trial_tables(result: dict[str, Any]) -> Iterator[Table]:
    yield _each_trial(result["trials"])
    if len(result["trials"]) > 1 and result["groups"]:
        yield _means(result)
    yield from _each_person(result["each_person"])
    yield from map(_across_people, result["across_people"])


def warning_tables(result: dict[str, Any]) -> Iterator[Table]:
    """For the report, whose reader has not seen the terminal."""
    notes = [f"{entry['trial']}: {entry['note']}" for entry in result["trials"] if entry["note"]]
    if rows := [[text] for text in [*result["warnings"], *notes]]:
        yield Table("Warnings.", ["warning"], rows)


def _csv_cell(value: Any) -> Any:
    """A name stays text, even one that a spreadsheet would run."""
    if isinstance(value, bool):
        return int(value)
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(FORMULA_MARKS) else value


def write_csv(path: Path, entries: Sequence[Entry]) -> None:
    settings = list(dict.fromkeys(name for entry in entries for name in entry["settings"] or ()))
    table = csv.writer(text := io.StringIO())
    table.writerow([*_CSV, *settings])
    for entry in entries:
        table.writerow(map(_csv_cell, [*(entry[key] for key in _CSV), *map((entry["settings"] or {}).get, settings)]))
    with replacing(path) as file:
        file.write(text.getvalue().encode(errors="replace"))
