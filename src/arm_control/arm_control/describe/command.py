"""`myoteleop describe`."""

import logging
import os
import textwrap
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from arm_control.describe.description import Choices, describe
from arm_control.describe.packages import MeshFinder
from arm_control.model.arm_file import MAX_CAPSULES, MOST_RAD, parse_arm_file
from arm_control.model.urdf import Urdf, parse_urdf, read_urdf
from teleop_common.documents import number
from teleop_common.errors import InputError
from teleop_common.files import replacing

TOPIC = "robot_description"
TOPIC_TIMEOUT_S = 10.0


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("robot", metavar="ROBOT", help=f"The arm's URDF file, or the word {TOPIC} to read the URDF from that topic")
    add(
        "--tool",
        required=True,
        metavar="LINK",
        help="The link whose motion you command, usually one between the gripper's fingertips",
    )
    add(
        "-o",
        "--output",
        required=True,
        type=Path,
        metavar="FILE",
        help="The arm file to write: a YAML description of the arm, which --robot takes in other commands",
    )
    add("--force", action="store_true", help="Replace the output file if it already exists")
    add("--base", default="", metavar="LINK", help="The arm's fixed base link; guessed if not given")
    add(
        "--home",
        nargs="+",
        default=[],
        metavar="RAD",
        help="The arm's home position, as one angle in radians for each joint; guessed if not given",
    )
    add(
        "--gripper",
        default="",
        metavar="JOINT",
        help="The joint that closes the gripper, or the word none for no gripper; guessed if not given",
    )
    add(
        "--gripper-action",
        default=Choices.gripper_action,
        metavar="NAME",
        help="The name of the ROS action that commands the gripper (by default %(default)s)",
    )
    add(
        "--controller",
        default=Choices.controller,
        metavar="NAME",
        help="The name of the arm's joint trajectory controller (by default %(default)s)",
    )
    add(
        "--capsules",
        default=Choices.capsules,
        type=int,
        metavar="N",
        help="The largest number of capsules (cylinders with rounded ends) that model the arm's shape for collision "
        "checks (by default %(default)s)",
    )
    add(
        "--package",
        action="append",
        default=[],
        metavar="NAME=FOLDER",
        help="The folder that package://NAME stands for in the URDF's mesh paths; repeat the flag for each package",
    )


def run(arguments: Namespace) -> int:
    output, path = arguments.output, None if arguments.robot.lstrip("/") == TOPIC else Path(arguments.robot)
    _check_output(output, path, arguments.force)
    choices = _choices(arguments)
    finder = MeshFinder(path.parent if path else Path(), dict(map(_package, arguments.package)))
    urdf = read_urdf(path) if path else _from_topic()
    try:
        description = describe(urdf, finder, choices)
    except InputError as error:
        raise InputError(f"{arguments.robot}: {error}") from None
    text = replace(description.file, urdf=_way_to(path, output) if path else "").text()
    parse_arm_file(text, "the arm file would be refused")
    with replacing(output) as file:
        file.write(text.encode())
    for note in description.notes:
        print(textwrap.fill(note, 100, break_on_hyphens=False, break_long_words=False), end="\n\n")
    print(f"Wrote {output}. To try it on a simulated arm: myoteleop demo --robot {output}", flush=True)
    for warning in description.warnings:
        logging.getLogger(__name__).warning(warning)
    return 0


def _check_output(output: Path, urdf: Path | None, force: bool) -> None:
    if urdf and output.resolve() == urdf.resolve():
        raise InputError(f"{output} is the URDF itself; name another file after -o")
    if output.exists() and not force:
        raise InputError(f"{output} exists already; name another file, or give --force to replace it")
    if not output.resolve().parent.is_dir():
        raise InputError(f"cannot write {output}: there is no folder {output.parent}")


def _choices(arguments: Namespace) -> Choices:
    if not 1 <= arguments.capsules <= MAX_CAPSULES:
        raise InputError(f"--capsules must be from 1 to {MAX_CAPSULES}")
    angles = " ".join(arguments.home).strip("[]").replace(",", " ").split()
    return Choices(
        tool=arguments.tool,
        base=arguments.base,
        home=tuple(number(angle, "--home", -MOST_RAD, MOST_RAD, "rad") for angle in angles),
        gripper=arguments.gripper,
        gripper_action=arguments.gripper_action,
        controller=arguments.controller,
        capsules=arguments.capsules,
    )


def _package(text: str) -> tuple[str, Path]:
    name, _, folder = text.partition("=")
    if not (name and folder and os.path.isdir(folder := os.path.expanduser(folder))):
        raise InputError(f"--package takes NAME=FOLDER, with a folder that exists, not {text!r}")
    return name, Path(folder)


def _from_topic() -> Urdf:
    from arm_control.model.topic import fetch_description  # Only this needs ROS.

    return parse_urdf(fetch_description(TOPIC_TIMEOUT_S), TOPIC)


def _way_to(urdf: Path, output: Path) -> str:
    """Relative if the URDF is in or near the arm file's folder, so that the two can be moved together."""
    whole = urdf.parent.resolve() / urdf.name
    relative = os.path.relpath(whole, output.resolve().parent)
    return relative if Path(relative).parts.count("..") <= 1 else str(whole)
