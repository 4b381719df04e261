import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from bringup import cli
from bringup.commands import teleop
from bringup.graph import plan
from bringup.graph.arguments import ARGUMENTS
from bringup.graph.parameters import resolve
from bringup.session import running
from bringup.synthetic_study import SyntheticStudy, train_participants
from bringup.transport import shipped
from myoteleop.commands.options import add_flags, words_of
from offline_evaluation.runs.journal import read_journal
from operator_console.settings import ConsoleSettings
from operator_console.study.folder import SYNTHETIC, StudyFolder
from teleop_common.errors import InputError
from teleop_common.folders import DataSettings, unused
from teleop_common.people import People
from teleop_simulation.arm.settings import SimulatorSettings

EXAMPLE = "example"
# The study says these, and does its own recording.
_NOT_FLAGS = ("study", "study_folder", "person", "profile", "scheme", "assist", "console", "record", "bag")
_WITH_SYNTHETIC = ("study", "study_folder", "config", "namespace", "console_port", "data_dir", "rviz", "output")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "study", metavar="FILE", help=f"The study's file or folder, or the word {EXAMPLE} for the example study"
    )
    parser.add_argument(
        "-o", "--folder", dest="study_folder", default="", help=ARGUMENTS["teleop"]["study_folder"].meaning
    )
    parser.add_argument(
        "--plan",
        action="store_true",
        help="Only check the file, and print the order of the trials and which ones remain",
    )
    parser.add_argument(
        "--sim",
        action="store_true",
        help="Rehearse the real arm's tasks on the simulated arm; trials in a scene always use the simulator",
    )
    parser.add_argument(
        "--synthetic",
        action="store_true",
        help="Have synthetic operators do every trial, then write the report and the data set",
    )
    add_flags(parser, ARGUMENTS["teleop"], *(name for name in ARGUMENTS["teleop"] if name not in _NOT_FLAGS))


def run(arguments: Namespace) -> int:
    if arguments.study == EXAMPLE and not Path(EXAMPLE).exists():
        arguments.study = str(shipped("example.study.yaml"))
    words = words_of(arguments, ARGUMENTS["teleop"])
    data = ConsoleSettings.from_mapping(resolve("teleop", words)[1]["console"])
    folder = StudyFolder.of(arguments.study, arguments.study_folder, data)
    if arguments.synthetic:
        if not arguments.study_folder and folder.path != folder.file.parent:
            folder = replace(folder, path=folder.path.with_name(f"{folder.path.name}-{SYNTHETIC}"))
        data = replace(data, data_dir=str(folder.path / SYNTHETIC))
    if arguments.plan:
        return _print_plan(folder, data)
    if arguments.synthetic:
        return _run_synthetic(folder, data, words)
    if folder.study.scenes and arguments.robot_ip:
        folder.check(data, simulated=False)
    arguments.sim |= bool(folder.study.scenes)
    return teleop.run(arguments)


def _print_plan(folder: StudyFolder, data: DataSettings) -> int:
    folder.check(data)
    study, left = folder.study, read_journal(folder.path).left(folder.study)
    lacking = {name: len(list(slots)) for name, slots in groupby(left, lambda slot: slot.participant)}
    for name in study.participants:
        print(f"{name}: {', '.join(study.conditions_of(name))}; trials left: {lacking.get(name, 0)}")
    print(f"{len(left)} of {len(study.slots())} trials are left. The study's folder is {folder.path}.")
    if study.imbalance:
        print(f"warning: {study.imbalance}", file=sys.stderr)
    return 0


def _run_synthetic(folder: StudyFolder, data: DataSettings, words: dict[str, str]) -> int:
    study = folder.study
    if extra := sorted(words.keys() - _WITH_SYNTHETIC):
        raise InputError(f"--{extra[0].replace('_', '-')} does not go with --synthetic")
    if not study.scenes or any(condition.source != "armband" for condition in study.conditions.values()):
        raise InputError(f"{folder.file}: synthetic operators need scenes, and the armband as every condition's source")
    if not study.time_limit_s:
        raise InputError(f"{folder.file}: synthetic operators never give up, so they need time_limit_s")
    folder.check(data)
    print("a study of SYNTHETIC operators: generated signals, not people's", file=sys.stderr)
    if read_journal(folder.path).left(study):
        folder.make()
        train_participants(study, People(data))
        words |= {"study_folder": str(folder.path), "data_dir": data.data_dir, "person": study.participants[0]}
        simulator = SimulatorSettings.from_mapping(resolve("sim", words)[1]["arm_simulator"])
        with running(plan("sim", words)) as session:
            SyntheticStudy(session, folder, simulator).run()
            if session.signals:
                return session.status() or 1
    path = folder.path
    reported = cli.main(["evaluate", str(path), "--html", str(path / "report.html"), "--csv", str(path / "trials.csv")])
    return cli.main(["export", str(path), "-o", str(unused(path, "dataset"))]) or reported
