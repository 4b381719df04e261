import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from emg_acquisition.files.flags import add_reading_flags, read_options
from emg_acquisition.files.recording import warn
from myoteleop.commands.methods import add_method_flags, methods_of
from myoteleop.commands.options import add_flags, check_output, words_of
from offline_evaluation.evaluation import Plan, evaluate
from offline_evaluation.people import read_people
from offline_evaluation.report import write_report
from offline_evaluation.tables import Table, recognition_tables
from teleop_common.errors import InputError
from teleop_common.parameters import Parameter
from teleop_common.signals import label_from

_LAST = Parameter(
    10, "For trials: use only each person's last N completed trials; Shin's dissertation uses 10", within=(1, 100_000)
)
_PLOTTED_TRIALS = 10


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        type=Path,
        metavar="INPUT",
        help="Labelled takes, with one INPUT for each person; or a study's folder, folders of trials, or their bags",
    )
    parser.add_argument("--json", action="store_true", help="Print one JSON object in place of tables")
    parser.add_argument("--html", type=Path, metavar="FILE", help="Also write a report with plots")
    parser.add_argument(
        "--csv", type=Path, metavar="FILE", help="For trials: also write a table with one row for each trial"
    )
    parser.add_argument("--last", metavar="N", help=_LAST.meaning)
    add_flags(parser, Plan.parameters(), *Plan.parameters())
    parser.add_argument("--gestures", default="", help="Use only these gestures, separated by commas")
    parser.add_argument("--sessions", default="", help="Use only these days or limb positions, separated by commas")
    parser.add_argument(
        "--profile", type=Path, help="For trials: show what would have been recognised differently with this profile"
    )
    parser.add_argument("--config", type=Path, help="With --profile: the parameter file that the trials ran with")
    add_reading_flags(parser, labels=True)
    add_method_flags(
        parser,
        "Give any of these several values, separated by commas, to compare them. --method all compares every method.",
    )


def run(arguments: Namespace) -> int:
    from offline_evaluation.runs.finding import holds_trials

    for output in filter(None, [arguments.html, arguments.csv]):
        check_output(output, arguments.inputs)
    kinds = [holds_trials(path) for path in arguments.inputs]
    if True in kinds and False in kinds:
        raise InputError(f"{arguments.inputs[kinds.index(False)]} holds no trial, as the other inputs do")
    if False not in kinds:
        return _trials(arguments)
    if arguments.csv or arguments.last:
        raise InputError(f"--csv and --last are for trials, and {arguments.inputs[kinds.index(False)]} holds none")
    if arguments.profile or arguments.config:
        raise InputError(
            "--profile and --config are for bags of trials; `recognize` runs a profile on other recordings"
        )
    return _recognition(arguments)


def _print(result: dict[str, Any], tables: Iterable[Table], as_json: bool) -> None:
    print(json.dumps(result) if as_json else "\n\n".join(table.text() for table in tables), flush=True)


def _recognition(arguments: Namespace) -> int:
    methods, specs = methods_of(arguments), Plan.parameters()
    plan = Plan.from_mapping(
        {name: specs[name].parsed(name, word) for name, word in words_of(arguments, specs).items()}
    )
    gestures, sessions = (
        [word.strip() for word in text.split(",") if word.strip()] for text in (arguments.gestures, arguments.sessions)
    )
    people = read_people(arguments.inputs, read_options(arguments), list(map(label_from, gestures)), sessions)
    outcome = evaluate(people, methods, plan)
    result = outcome.result
    _print(result, recognition_tables(result), arguments.json)
    if arguments.html:
        from offline_evaluation.plots import recognition_plots

        plots = recognition_plots(result, methods, outcome.folds[0])
        write_report(arguments.html, "Recognition", recognition_tables(result, confusion=False), plots)
    return 0


def _measured(inputs: Sequence[Path]) -> tuple[list[Any], list[Any]]:
    """An entry for each trial, and the course of the first few. No more of a trial is kept than that."""
    from offline_evaluation.runs.finding import find_trials
    from offline_evaluation.runs.trials import entry_of

    entries, courses = [], list[Any]()
    for found in find_trials(inputs):
        entries.append(entry := entry_of(found))
        if entry["counted"] and entry["experiment_s"] and len(courses) < _PLOTTED_TRIALS:
            courses.append((entry, found.line))
    if not any(entry["interface"] for entry in entries):
        raise InputError(entries[0]["note"] if entries else f"{inputs[0]} has no trials yet")
    return entries, courses


def _changes(entries: Sequence[Any], arguments: Namespace) -> Iterator[Table]:
    """What the profile would have changed in each bag. Each of the bag's entries gets that too."""
    from myoteleop.commands.what_if import what_if
    from offline_evaluation.runs.analysis import grouped
    from offline_evaluation.runs.rerun.what_if import change_table
    from offline_evaluation.runs.trial_bag import read_trial

    for file, own in grouped([entry for entry in entries if entry["counted"]], lambda entry: entry["file"]).items():
        trial = read_trial(Path(file))
        changes = what_if(trial, arguments.profile, arguments.config, read_options(arguments))
        for entry in own:
            entry["changes"] = changes
        yield change_table(trial.path, changes)


def _trials(arguments: Namespace) -> int:
    from offline_evaluation.runs.analysis import analyse
    from offline_evaluation.runs.finding import require_outside
    from offline_evaluation.runs.trial_tables import trial_tables, warning_tables, write_csv

    if arguments.method:
        raise InputError("a trial has no labels to train a method on; pass a --profile made with that method instead")
    last = _LAST.parsed("--last", arguments.last) if arguments.last is not None else 0
    outputs = [path.resolve() for path in (arguments.html, arguments.csv) if path]
    if len(set(outputs)) < len(outputs):
        raise InputError("--html and --csv name the same file")
    for output in outputs:
        require_outside(output)
    entries, courses = _measured(arguments.inputs)
    result = analyse(entries, last)
    for warning in result["warnings"]:
        warn(warning)
    tables = [*trial_tables(result), *(_changes(result["trials"], arguments) if arguments.profile else ())]
    if arguments.csv:
        write_csv(arguments.csv, result["trials"])
    _print(result, tables, arguments.json)
    if arguments.html:
        from offline_evaluation.runs.trial_plots import trial_plots

        write_report(arguments.html, "Trials", [*warning_tables(result), *tables], trial_plots(courses, result))
    return 0
