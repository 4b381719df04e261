"""No node of a run is started. The page reads the bag itself, and with --rviz only markers are published."""

import logging
import os
import sys
import tempfile
import time
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

from bringup.graph import Plan, rviz_command
from bringup.graph.arguments import ARGUMENTS
from bringup.graph.parameters import resolve
from bringup.starter import DOMAINS, Starter, private_domain
from bringup.transport import transport
from myoteleop.commands.explain import add_bag_flags, run_in
from myoteleop.commands.options import add_flags, words_of
from offline_evaluation.runs.timeline import timeline_of
from offline_evaluation.runs.timeline.run import Run
from operator_console.drawing import PERIOD_S
from operator_console.playback import PAGE, Playback
from operator_console.playback.rviz import NAMESPACE, Projector, projecting
from operator_console.playback.tape import TOPICS, Recorded, Tape
from operator_console.server import Server, three_js
from operator_console.settings import ViewSettings
from teleop_common.errors import InputError
from teleop_common.processes import interruptions

# The drawn tool may be this far from the recorded one, at the best of so many moments, for the arm to be the right one.
FITS_M, TRIED_MOMENTS = 0.01, 20
_SPECS = ARGUMENTS["teleop"]


def configure(parser: ArgumentParser) -> None:
    add_bag_flags(parser)
    parser.add_argument("--port", default="0", help=_SPECS["console_port"].help)
    add_flags(parser, _SPECS, "rviz")
    older = parser.add_argument_group("The arm and its obstacles, if the bag does not describe them")
    add_flags(older, _SPECS, "robot", "urdf", "gripper", "config")


def run(arguments: Namespace) -> int:
    port = _SPECS["console_port"].parsed("--port", arguments.port)
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="myoteleop-")))
        playback = playback_of(arguments, scratch)
        signals = stack.enter_context(interruptions())
        projector = _start_rviz(stack, playback.recorded, scratch) if arguments.rviz else None
        server = Server(playback, "127.0.0.1", port, three_js(), page=PAGE)
        stack.callback(server.close)
        print(f"showing a recording: open {server.url}\nCtrl-C ends it.", file=sys.stderr, flush=True)
        while not signals:
            if projector:
                projector.show(playback.playhead, time.monotonic())
            time.sleep(PERIOD_S)
        return 128 + signals[0]


def playback_of(arguments: Namespace, scratch: Path) -> Playback:
    """The bag's arm file and URDF are written into `scratch`."""
    happened = run_in(arguments, TOPICS)
    bag = happened.bag
    recorded = Recorded(bag.entries, bag.length_s, bag.namespace, _view_of(happened, arguments, scratch))
    return Playback(recorded, _about(happened, recorded), happened.parameters("mapper", 0.0))


def _view_of(happened: Run, arguments: Namespace, scratch: Path) -> ViewSettings:
    """What the bag says of its arm, unless another is named; under the parameter file and the flags."""
    words = words_of(arguments, {name: _SPECS[name] for name in ("robot", "urdf", "gripper", "config")})
    said = happened.parameters("kinova_bridge", 0.0) or happened.parameters("markers", 0.0)
    values = {name: value for name, value in said.items() if name in ViewSettings.parameters()}
    if "robot" in words:
        values = {name: value for name, value in values.items() if name in ("obstacles", "joint_prefix")}
    elif info := next((info for _, info in happened.infos if info.arm_file), None):
        for name, file, text in (("robot", "arm.yaml", info.arm_file), ("urdf", "arm.urdf", info.urdf)):
            values[name] = str(scratch / file) if text else ""
            (scratch / file).write_text(text, encoding="utf-8", errors="replace")
    if "config" in words or not said:
        values |= resolve("teleop", words)[1]["markers"]
    settings = ViewSettings.from_mapping(values | {name: word for name, word in words.items() if name != "config"})
    if settings.described and not settings.described.urdf_path(settings.urdf):  # Or it would ask a live graph for it.
        raise InputError(f"{arguments.bag} does not hold the arm's URDF; give it with --urdf")
    return settings


def _about(happened: Run, recorded: Recorded) -> dict[str, Any]:
    """For the page. What it cannot draw is also said in the terminal."""
    timeline, tape, misses_m = timeline_of(happened), Tape(recorded), []
    for number in range(1, TRIED_MOMENTS + 1):
        tape.wind_to(recorded.length_s * number / TRIED_MOMENTS)
        misses_m.append(tape.misses_m())
    flaws = list(happened.bag.flaws)
    if "joint_states" not in recorded.entries:
        flaws.append("The bag has no joint_states, so the arm is not drawn.")
    elif min(misses_m) > FITS_M:
        name = Path(recorded.settings.robot).stem
        flaws.append(f"The recorded arm is not a {name} with this gripper; name it with --robot and --gripper.")
    for flaw in flaws:
        logging.getLogger(__name__).warning(flaw)
    return {
        "name": happened.bag.path.resolve().name,
        "facts": [
            *(f"{name}: {value}" for name, value in timeline.heading),
            *timeline.missing[len(happened.bag.flaws) :],
        ],
        "flaws": flaws,
        "length": recorded.length_s,
        "events": list(map(asdict, timeline.moments)),
    }


def _start_rviz(stack: ExitStack, recorded: Recorded, scratch: Path) -> Projector:
    """On loopback, and never on the domain that a driver would be on: ROS_DOMAIN_ID's, or 0."""
    usual = os.environ.get("ROS_DOMAIN_ID", "").strip().lstrip("0")
    domain = stack.enter_context(
        private_domain([number for number in range(DOMAINS - 1, 0, -1) if str(number) != usual])
    )
    environment = transport("localhost").environment | {"ROS_DOMAIN_ID": str(domain)}
    os.environ.update(environment)
    print(f"publishing {NAMESPACE}/markers on ROS domain {domain}", file=sys.stderr)
    projector = stack.enter_context(projecting(recorded, domain))
    command = rviz_command(NAMESPACE, {"use_sim_time": False}, asdict(recorded.settings), scratch)
    stack.enter_context(Starter(Plan((), NAMESPACE, environment, rviz=command), {}))
    return projector
