import sys
from argparse import ArgumentParser, Namespace
from collections import deque
from typing import Any

from gesture_msgs.msg import Scene

from bringup.commands.options import add_flags, words_of
from bringup.graph import ARGUMENTS, plan
from bringup.session import running
from teleop_common import messages
from teleop_common.poses import LIFT_M

_PASSED_ON = ("seed", "config", "fetch", "scheme", "assist", "rviz", "record", "bag", "data_dir")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--headless", action="store_true", help="End with the task, with 0 only if the object was lifted"
    )
    parser.add_argument("--port", dest="console_port", default="", help=ARGUMENTS["sim"]["console_port"].help)
    add_flags(parser, ARGUMENTS["sim"], *_PASSED_ON)


def run(arguments: Namespace) -> int:
    print("training on a SYNTHETIC operator: generated signals, not a person's", file=sys.stderr)
    words = words_of(arguments, ARGUMENTS["sim"])
    if arguments.headless:
        words |= {"task": "end", "console": str(bool(arguments.console_port))}
    scenes: deque[Any] = deque(maxlen=1)
    with running(plan("sim", words)) as session:
        observer = session.observer
        observer.listen(Scene, "scene", scenes.append)

        def lifted() -> bool:
            return bool(scenes) and scenes[0].held and scenes[0].lift >= LIFT_M

        def over() -> bool:
            failed = session.status() is not None or session.starter.lost_a_node
            return failed or (lifted() and not arguments.headless)

        shown = ""
        while not observer.wait(1.0, over):
            if scenes and (line := _describe(scenes[0])) != shown:
                print(shown := line, file=sys.stderr)
        done = lifted() and session.status() == (0 if arguments.headless else None)
        if done:
            who = (
                "synthetic operator" if arguments.headless or session.starter.runs("synthetic_operator") else "visitor"
            )
            gestures = ", ".join(gesture.label for gesture in observer.gestures) or "none"
            print(f"The {who} lifted the object by {scenes[0].lift:.2f} m. Gestures: {gestures}.", flush=True)
        elif not session.signals:
            print("The synthetic operator did not lift the object.")
        if done and not arguments.headless:
            print("The graph stays up: take over in the console. Ctrl-C ends it.", file=sys.stderr)
            observer.wait(float("inf"), lambda: session.signals)
        return 0 if done else session.status() or 1


def _describe(scene: Any) -> str:
    tool = messages.xyz(scene.tool.position)
    gap = float(((tool - messages.xyz(scene.object)) ** 2).sum() ** 0.5)
    state = f"held, {scene.lift:.2f} m up" if scene.held else f"{gap:.2f} m away"
    return f"  tool at {' '.join(f'{v:+.2f}' for v in tool)} m; object {state}"
