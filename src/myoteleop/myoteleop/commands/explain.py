import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path

from myoteleop.commands.options import check_output
from offline_evaluation.runs.run_bag import read_run
from offline_evaluation.runs.timeline import timeline_of
from offline_evaluation.runs.timeline.moments import clock
from offline_evaluation.runs.timeline.run import TOPICS, Run


def add_bag_flags(parser: ArgumentParser) -> None:
    parser.add_argument("bag", type=Path, metavar="BAG", help="A recorded run")
    parser.add_argument("--namespace", help="The namespace of the run, if the bag holds several")


def _definitions() -> Path:
    """The folder of gesture_msgs' .msg files. The library's wheel has them beside this package's code."""
    if (packed := Path(__file__).parents[1] / "msg").is_dir():
        return packed
    from ament_index_python.packages import get_package_share_directory

    return Path(get_package_share_directory("gesture_msgs"), "msg")


def run_in(arguments: Namespace, more_topics: Iterable[str]) -> Run:
    return Run(read_run(arguments.bag, [*TOPICS, *more_topics], arguments.namespace, _definitions()))


def configure(parser: ArgumentParser) -> None:
    add_bag_flags(parser)
    parser.add_argument("--json", action="store_true", help="Print one JSON object, with the stops and the timeline")
    parser.add_argument(
        "--html",
        type=Path,
        metavar="FILE",
        help="Also write a page with plots of the muscle activity, the clutch, the tilt and the arm's motion",
    )


def run(arguments: Namespace) -> int:
    if arguments.html:
        check_output(arguments.html, [arguments.bag])
    recorded = run_in(arguments, ("emg", "imu") if arguments.html else ())
    timeline = timeline_of(recorded)
    print(json.dumps(timeline.as_json()) if arguments.json else timeline.text(), flush=True)
    if arguments.html:
        from offline_evaluation.report import write_report
        from offline_evaluation.runs.timeline.plots import run_plots
        from offline_evaluation.tables import Table

        facts = [*timeline.heading, *(("Missing", sentence) for sentence in timeline.missing)]
        rows = [[clock(m.time_s), f"{m.time_s:.2f}", m.kind, m.text] for m in timeline.moments]
        words = [Table("The run", ["Bag", str(arguments.bag)], facts)]
        words.append(Table("Timeline", ["Time", "Seconds", "Kind", "What happened"], rows))
        title = f"What happened in {arguments.bag.resolve().name}"
        write_report(arguments.html, title, [], run_plots(recorded, timeline), words)
    return 0
