import os
import select
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from typing import Any

from arm_control.settings import BridgeSettings
from bringup import doctor
from bringup.doctor import Finding, band
from bringup.doctor.axes import AxisCheck
from bringup.doctor.camera import check_camera
from bringup.doctor.robot import check_driver
from bringup.graph import plan
from bringup.graph.arguments import ARGUMENTS, BAND
from bringup.graph.parameters import resolve
from bringup.nodes import NODES
from bringup.observer import Observer
from bringup.session import running
from myoteleop.commands.options import add_flags, words_of
from teleop_common.realtime import PRIORITIES, set_priority

_OPERATOR = ("person", "profile", "data_dir", "source", *BAND)
_FLAGS = (*_OPERATOR, "config", "side", "namespace", "discovery", "robot", "urdf", "gripper", "output")


def configure(parser: ArgumentParser) -> None:
    add_flags(parser, ARGUMENTS["teleop"], *_FLAGS)
    parser.add_argument(
        "--axes", action="store_true", help="Also MOVE the arm 15 mm or 4 degrees on each axis, after asking you"
    )


def _show(findings: Iterable[Finding]) -> int:
    problems = 0
    for finding in findings:
        print(f"{'PROBLEM' if finding.fix else 'ok':8}{finding.subject}: {finding.state}", flush=True)
        if finding.fix:
            problems += 1
            print(f"        fix: {finding.fix}", flush=True)
    return problems


def run(arguments: Namespace) -> int:
    words = words_of(arguments, ARGUMENTS["teleop"])
    value, parameters = resolve("teleop", words)

    def settings(node: str) -> Any:
        return NODES[node].settings.from_mapping(parameters[node])

    problems = _show(doctor.check_computer(value["discovery"]))
    if arguments.side != "robot":
        profile, findings = band.check_profile(settings("mapper"), settings("armband"))
        print("Wear the band and keep the arm relaxed.", file=sys.stderr)
        problems += _show(findings) + _show(band.check_armband(settings("armband"), profile))
        if topic := settings("armband").imu_topic:
            with Observer(namespace=plan("teleop", words | {"side": "robot"}).namespace) as observer:
                problems += _show(band.check_imu_topic(topic, observer))
    if arguments.side != "operator":
        graph = plan("teleop", words | {"side": "robot"})
        if arguments.discovery:
            os.environ.update(graph.environment)
        with Observer(namespace=graph.namespace) as observer:
            of_driver = _show(check_driver(settings("kinova_bridge"), observer))
            busy = any(observer.node.count_publishers(f"{graph.namespace}/{t}") for t in ("arm_state", "teleop_state"))
            problems += _show(check_camera(settings("perception"), observer))
        problems += of_driver
        if arguments.axes and (of_driver or busy):
            problems += _show(
                [Finding("axes", "were not checked", "mend the driver's problems and end any teleop first")]
            )
        elif arguments.axes:
            problems += _show(_check_axes(graph, settings("kinova_bridge")))
    return 1 if problems else 0


def _check_axes(graph: Any, robot: BridgeSettings) -> Iterator[Finding]:
    with running(graph, with_robot=True) as session:

        def confirm(axis: str) -> bool:
            print(f"Next: {axis}, and back. Stand clear, hold the emergency stop, and type y to go.", file=sys.stderr)
            while not select.select([sys.stdin], [], [], 0.1)[0]:
                if session.signals:
                    return False
            return sys.stdin.readline().strip().lower() == "y"

        if graph.realtime:
            set_priority(PRIORITIES["mapper"], inherited=False)
        yield from AxisCheck(session.observer, robot, lambda: session.signals).run(confirm)
