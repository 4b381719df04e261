import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bringup.commands.methods import add_method_flags, methods_of
from bringup.commands.options import add_flags, add_reading_flags, check_output, read_options, words_of
from offline_evaluation.evaluation import Plan, evaluate
from offline_evaluation.people import read_people
from offline_evaluation.protocols import make_folds
from offline_evaluation.report import write_report
from offline_evaluation.tables import Table, recognition_tables
from teleop_common.errors import InputError
from teleop_common.signals import label_from


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", type=Path, metavar="INPUT", help="Labelled takes, an input a person; or bags of trials"
    )
    parser.add_argument("--json", action="store_true", help="Print one JSON object in place of tables")
    parser.add_argument("--html", type=Path, metavar="FILE", help="Also write a report with plots")
    add_flags(parser, Plan.parameters(), *Plan.parameters())
    parser.add_argument("--gestures", default="", help="Only these, separated by commas")
    parser.add_argument("--sessions", default="", help="Only these days or positions, separated by commas")
    parser.add_argument("--profile", type=Path, help="For trials: show what this profile would have changed")
    parser.add_argument("--config", type=Path, help="With --profile: the parameter file that the trials ran with")
    add_reading_flags(parser, labels=True)
    add_method_flags(parser, "Each takes several values, separated by commas, to compare them all. --method takes all.")


def run(arguments: Namespace) -> int:
    if arguments.html:
        check_output(arguments.html, arguments.inputs)
    from offline_evaluation.runs.trial_bag import is_trial

    trials = [is_trial(path) for path in arguments.inputs]
    if any(trials) and not all(trials):
        raise InputError(f"{arguments.inputs[trials.index(False)]} is not the bag of a trial, as the other inputs are")
    if all(trials):
        return _trials(arguments)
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
    result = evaluate(people, methods, plan)
    _print(result, recognition_tables(result), arguments.json)
    if arguments.html:
        from offline_evaluation.plots import recognition_plots

        plots = recognition_plots(result, methods, make_folds(people, plan.protocol, plan.folds, plan.refit)[0])
        write_report(arguments.html, "Recognition", recognition_tables(result, confusion=False), plots)
    return 0


def _trials(arguments: Namespace) -> int:
    from bringup.commands.what_if import what_if
    from offline_evaluation.runs.trial_bag import read_trial
    from offline_evaluation.runs.trials import measure_trials, trial_tables
    from offline_evaluation.runs.what_if import change_table

    if arguments.method:
        raise InputError("a trial has no labels to train a method on; pass a --profile made with that method instead")
    trials = [read_trial(path) for path in arguments.inputs]
    result = measure_trials(trials)
    tables = list(trial_tables(result))
    for trial, entry in zip(trials, result["trials"], strict=True) if arguments.profile else ():
        entry["changes"] = what_if(trial, arguments.profile, arguments.config, read_options(arguments))
        tables.append(change_table(trial, entry["changes"]))
    _print(result, tables, arguments.json)
    if arguments.html:
        from offline_evaluation.runs.trial_plots import trial_plots

        write_report(arguments.html, "Trials", tables, trial_plots(trials, result))
    return 0
