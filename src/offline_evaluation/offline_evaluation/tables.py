"""Results as tables, which the terminal and the report both show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

MAX_PAIRS = 15


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]

    def text(self) -> str:
        rows = [self.headings, *self.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = (
            "  ".join(c.rjust(w) if n else c.ljust(w) for n, (c, w) in enumerate(zip(row, widths, strict=True)))
            for row in rows
        )
        return "\n".join([self.title, *lines])


def cell(value: float | None, scale: float = 1.0, form: str = ".1f") -> str:
    return "-" if value is None else format(value * scale, form)


def significance_cells(test: dict[str, Any]) -> list[str]:
    return [cell(test["statistic"], 1, ".2f"), cell(test["p"], 1, ".2g")]


_COLUMNS = {
    "accuracy %": ("accuracy", 100, ".1f"),
    "worst %": ("worst_accuracy", 100, ".1f"),
    "rejected %": ("rejected", 100, ".1f"),
    "right %": ("stream_right", 100, ".1f"),
    "wrong %": ("stream_wrong", 100, ".1f"),
    "MER": ("movement_error_rate", 1, ".3f"),
    "false/h": ("false_commands_per_hour", 1, ".1f"),
    "lag ms": ("lag_s", 1000, ".0f"),
    "train s": ("training_s", 1, ".2f"),
    "decide ms": ("decision_s", 1000, ".1f"),
}


def recognition_tables(result: dict[str, Any], confusion: bool = True) -> Iterator[Table]:
    methods, quiet, count = result["methods"], result["false_commands_in"], len(result["people"])
    title = f"Left out: {result['protocol']}; {count} {'person' if count == 1 else 'people'}, {result['folds']} folds."
    if quiet["seconds"]:
        title += f" False commands are counted in {quiet['seconds']:.0f} s of {quiet['activity']}."
    rows = [
        [m["method"], m["unit"], *(cell(m[key], scale, form) for key, scale, form in _COLUMNS.values())]
        for m in methods
    ]
    yield Table(title, ["method", "of", *_COLUMNS], rows)
    if confusion and len(methods) == 1:
        counts = result["confusion"]
        rows = [[true, *map(str, row)] for true, row in zip(counts["true"], counts["counts"], strict=True)]
        yield Table("Confusion: true down, decided across.", ["", *counts["decided"]], rows)
    for method in methods:
        if matrix := method["matrix"]:
            rows = [[name, *(cell(v, 100) for v in row)] for name, row in zip(*matrix.values(), strict=True)]
            yield Table(
                f"{method['method']}, accuracy %: trained down, tested across.", ["", *matrix["sessions"]], rows
            )
    if comparison := result["comparison"]:
        over = f"over {comparison['count']} {comparison['over']}"
        rows = [[name, *significance_cells(test)] for name, test in comparison["anova"].items()]
        yield Table(f"One-way ANOVA {over}.", ["measure", "F", "p"], rows)
        if len(pairs := comparison["t_tests"]) <= MAX_PAIRS:
            rows = [
                [
                    " - ".join(p["methods"]),
                    cell(p["difference"], 100),
                    *significance_cells(p["paired"]),
                    *significance_cells(p["two_sample"]),
                ]
                for p in pairs
            ]
            yield Table(
                f"t-tests of accuracy {over}, uncorrected.", ["", "points", "paired t", "p", "two-sample t", "p"], rows
            )
    for person, steps in (result["search"] or {}).items():
        rows = [[str(len(s["gestures"])), cell(s["accuracy"], 100), s.get("dropped", "")] for s in steps]
        yield Table(
            f"Search for {person}, which ends with {', '.join(steps[-1]['gestures'])}.",
            ["gestures", "accuracy %", "then dropped"],
            rows,
        )
