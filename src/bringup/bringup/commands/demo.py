from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections import deque
from typing import Any

from gesture_msgs.msg import Scene

from bringup.commands.options import add_flags, words_of
from bringup.graph import ARGUMENTS, plan
from bringup.session import running
from bringup.synthetic_operator import LIFT_M
from teleop_common import messages


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--headless", action="store_true", help="End with the task, with 0 only if the object was lifted"
    )
    add_flags(parser, ARGUMENTS["sim"], "seed", "config")


def run(arguments: Namespace) -> int:
    print("training on a SYNTHETIC operator: generated signals, not a person's", file=sys.stderr)
    graph = plan("sim", words_of(arguments, ARGUMENTS["sim"]) | {"task": "end"})
    scenes: deque[Any] = deque(maxlen=1)
    with running(graph) as session:
        observer = session.observer
        observer.listen(Scene, "scene", scenes.append)
        shown = ""
        while not observer.wait(1.0, lambda: session.status() is not None or session.starter.lost_a_node):
            if scenes and (line := _describe(scenes[0])) != shown:
                print(shown := line, file=sys.stderr)
        status = session.status()
        lifted = status == 0 and bool(scenes) and scenes[0].held and scenes[0].lift >= LIFT_M
        if lifted:
            gestures = ", ".join(gesture.label for gesture in observer.gestures)
            print(
                f"The synthetic operator lifted the object by {scenes[0].lift:.2f} m. Gestures: {gestures}.", flush=True
            )
        elif not session.signals:
            print("The synthetic operator did not lift the object.")
        if lifted and not arguments.headless:
            print("The graph stays up to be looked at; Ctrl-C ends it.", file=sys.stderr)
            observer.wait(float("inf"), lambda: session.signals)
    return 0 if lifted else status or 1


def _describe(scene: Any) -> str:
    tool = messages.xyz(scene.tool.position)
    gap = float(((tool - messages.xyz(scene.object)) ** 2).sum() ** 0.5)
    state = f"held, {scene.lift:.2f} m up" if scene.held else f"{gap:.2f} m away"
    return f"  tool at {' '.join(f'{v:+.2f}' for v in tool)} m; object {state}"
