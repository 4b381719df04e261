import sys
from argparse import ArgumentParser, Namespace
from collections import deque
from typing import Any

from gesture_msgs.msg import Assistance, Scene

from bringup.graph import plan
from bringup.graph.arguments import ARGUMENTS
from bringup.graph.parameters import resolve
from bringup.session import running
from myoteleop.commands.options import add_flags, words_of
from teleop_common import messages
from teleop_common.poses import LIFT_M
from teleop_simulation.arm.settings import SimulatorSettings

_PASSED_ON = (
    "robot",
    "urdf",
    "output",
    "seed",
    "config",
    "fetch",
    "scheme",
    "assist",
    "camera",
    "fixed_camera",
    "rviz",
    "record",
    "bag",
    "data_dir",
)


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--headless",
        action="store_true",
        help="Run without the console, and exit when the task ends; the status is 0 only if the object was lifted",
    )
    parser.add_argument("--port", dest="console_port", default="", help=ARGUMENTS["sim"]["console_port"].help)
    add_flags(parser, ARGUMENTS["sim"], *_PASSED_ON)


def run(arguments: Namespace) -> int:
    print("training on a SYNTHETIC operator: generated signals, not a person's", file=sys.stderr)
    words = words_of(arguments, ARGUMENTS["sim"])
    if arguments.headless:
        words |= {"task": "end", "console": str(bool(arguments.console_port))}
    scenes: deque[Any] = deque(maxlen=1)
    graph = plan("sim", words)
    can_lift = SimulatorSettings.from_mapping(resolve("sim", words)[1]["arm_simulator"]).arm.gripper is not None
    by_camera = any(node.name == "perception" for node in graph.nodes)
    with running(graph) as session:
        observer = session.observer
        observer.listen(Scene, "scene", scenes.append)
        # For each of assist's reports, whether it was leading the tool to a goal.
        leading: deque[bool] = deque(maxlen=10_000)
        if by_camera:
            observer.listen(Assistance, "assistance", lambda message: leading.append(bool(message.path)))

        def finished() -> bool:
            if not can_lift:
                return not (session.starter.runs("synthetic_operator") or session.starter.lost_a_node)
            return bool(scenes) and scenes[0].held and scenes[0].lift >= LIFT_M

        def over() -> bool:
            failed = session.status() is not None or session.starter.lost_a_node
            return failed or (finished() and not arguments.headless)

        shown = ""
        while not observer.wait(1.0, over):
            if scenes and (line := _describe(scenes[0])) != shown:
                print(shown := line, file=sys.stderr)
        done = finished() and session.status() == (0 if arguments.headless else None)
        if done:
            visited = can_lift and not (arguments.headless or session.starter.runs("synthetic_operator"))
            who = "visitor" if visited else "synthetic operator"
            gestures = ", ".join(gesture.label for gesture in observer.gestures) or "none"
            did = (
                f"lifted the object by {scenes[0].lift:.2f} m" if can_lift else "went to the object, having no gripper"
            )
            print(f"The {who} {did}. Gestures: {gestures}.", flush=True)
            if leading:
                showed = "showed the way to a goal" if any(leading) else "never showed the way to a goal"
                print(f"Assist, which had only SIMULATED depth images, {showed}.", flush=True)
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
