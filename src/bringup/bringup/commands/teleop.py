import os
import select
import sys
import termios
import tty
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from gesture_msgs.srv import Named

from bringup.graph import plan
from bringup.graph.arguments import ARGUMENTS
from bringup.session import running
from myoteleop.commands.options import add_flags, words_of
from teleop_common.errors import InputError
from teleop_common.realtime import PRIORITIES, set_priority

KEYS = {"a": "arm", "d": "disarm", " ": "stop", "c": "calibrate_direction", "h": "go_home", "r": "reset_fault"}
SAVE_KEY = "s"
HELP = (
    "keys: SPACE stop, a arm, d disarm, c calibrate (forearm pointing up), h go home, r reset a fault, "
    "s save the last minute, q quit"
)


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--sim",
        action="store_true",
        help="Drive the simulated arm; otherwise pass --robot-ip, or start the driver first",
    )
    add_flags(parser, ARGUMENTS["teleop"], *ARGUMENTS["teleop"])
    add_flags(parser, ARGUMENTS["sim"], "scene", "fixed_camera")


@contextmanager
def _keyboard() -> Iterator[Callable[[], str]]:
    """Gives a function that returns the keys pressed since it was last called."""
    if not sys.stdin.isatty():
        yield lambda: ""
        return
    terminal = sys.stdin.fileno()
    before = termios.tcgetattr(terminal)
    tty.setcbreak(terminal)
    try:
        yield lambda: os.read(terminal, 64).decode(errors="ignore") if select.select([terminal], [], [], 0)[0] else ""
    finally:
        with suppress(termios.error):
            termios.tcsetattr(terminal, termios.TCSAFLUSH, before)


def _save_last_minute(client: Any) -> None:
    """Does not wait for the reply, since the stop key must work meanwhile. The recorder says where the bag is."""

    def on_reply(future: Any) -> None:
        if (reply := future.result()) and not reply.success:
            print(f"refused: {reply.message}", file=sys.stderr)

    if client.service_is_ready():
        client.call_async(Named.Request()).add_done_callback(on_reply)
    else:
        print("refused: the recorder is not running", file=sys.stderr)


def run(arguments: Namespace) -> int:
    words = words_of(arguments, ARGUMENTS["teleop"] | ARGUMENTS["sim"])
    if "scene" in words and not arguments.sim:
        raise InputError("--scene is for --sim; beside a real arm, describe the obstacles in the parameter file")
    if "fixed_camera" in words and not arguments.sim:
        raise InputError("--fixed-camera is for --sim; a real camera needs --camera, and its pose on TF")
    if arguments.sim:
        if extra := sorted(set(words) - set(ARGUMENTS["sim"])):
            raise InputError(f"--{extra[0].replace('_', '-')} does not go with --sim")
        words = {"source": "auto", "task": "none"} | words
    graph = plan("sim" if arguments.sim else "teleop", words)
    with running(graph, with_robot=not arguments.sim) as session, _keyboard() as pressed:
        # This process has the stop key, and its death stops the arm. Neither may wait for a busy processor.
        if graph.realtime:
            set_priority(min(PRIORITIES.values()) - 1, inherited=False)
        saver = session.observer.node.create_client(Named, "save_last_minute")
        print(HELP, file=sys.stderr)
        while (status := session.status()) is None:
            session.observer.wait(0.01)
            keys = pressed().lower()
            if "q" in keys:
                return 0
            # A stop cancels whatever was typed with it. Arrow keys arrive as an escape and a letter.
            for key in " " if " " in keys else "" if "\x1b" in keys else keys:
                if key == SAVE_KEY:
                    _save_last_minute(saver)
                elif key in KEYS:
                    done, reply = session.observer.call(KEYS[key], limit_s=0.15)
                    if not done and KEYS[key] == "stop":  # There is no bridge when the mapper drives Servo itself.
                        done, reply = session.observer.call("disarm", limit_s=0.15)
                    print(reply if done else f"refused: {reply}", file=sys.stderr)
    return status
