import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from offline_evaluation.runs.export.exporting import Choices, export
from teleop_common.parameters import Parameter

_FPS = Parameter(Choices.fps, "The frame rate that all signals are resampled to", "Hz", (1, 200))


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "runs", nargs="+", type=Path, metavar="RUN", help="A study's folder, a folder of bags, or a bag"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FOLDER",
        help="The folder to write: a new one, or an earlier export to replace",
    )
    parser.add_argument("--fps", default=str(_FPS.default), help=_FPS.help)
    parser.add_argument("--emg", action="store_true", help="Also write each EMG channel's RMS")
    parser.add_argument("--successes", action="store_true", help="Leave out the trials in which the task was not done")
    parser.add_argument(
        "--cameras",
        metavar="TOPICS",
        help="Export only these image topics, separated by commas; the word none exports no images",
    )
    parser.add_argument(
        "--task", default="", metavar="TEXT", help="A description of the task, for bags that do not contain one"
    )
    parser.add_argument("--json", action="store_true", help="Print one JSON object in place of the summary")


def _topics(words: str | None) -> list[str] | None:
    if words is None:
        return None
    return [f"/{name}" for word in words.split(",") if (name := word.strip().strip("/")) not in ("", "none")]


def run(arguments: Namespace) -> int:
    fps, task = _FPS.parsed("--fps", arguments.fps), arguments.task.strip().encode(errors="replace").decode()
    choices = Choices(fps, arguments.emg, arguments.successes, _topics(arguments.cameras), task)
    result = export(arguments.runs, arguments.output, choices)
    if arguments.json:
        print(json.dumps(result))
        return 0
    for each in result["left_out"]:
        print(f"Left out {each['trial']}: {each['why']}")
    episodes = f"{result['episodes']} episode{'s' * (result['episodes'] > 1)}"
    print(f"Wrote {episodes} to {arguments.output}: {result['frames']} frames at {fps} a second.")
    return 0
