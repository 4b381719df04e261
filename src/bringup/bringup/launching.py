"""The graph as a description for `ros2 launch`."""

import shlex
import signal
import sys
from functools import partial
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    ExecuteProcess,
    OpaqueFunction,
    RegisterEventHandler,
    SetEnvironmentVariable,
    Shutdown,
)
from launch.event_handlers import OnShutdown
from launch.events.process import SignalProcess
from launch.logging import get_logger
from launch_ros.actions import Node

from bringup import keeper
from bringup.graph import plan
from bringup.graph.arguments import ARGUMENTS
from bringup.launch_arguments import launched_directly, sort_arguments
from launch import LaunchDescription
from teleop_common.processes import node_environment


def describe(kind: str) -> LaunchDescription:
    # An empty argument leaves the value to the parameter file.
    declared = [
        DeclareLaunchArgument(name, default_value="", description=spec.help) for name, spec in ARGUMENTS[kind].items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=partial(_start, kind))])


def _start(kind: str, context: Any) -> list[Any]:
    given = {name: word for name, word in context.launch_configurations.items() if isinstance(word, str)}
    file = Path(get_package_share_directory("bringup"), "launch", f"{kind}.launch.py")
    arguments = sort_arguments(kind, given, launched_directly(file, sys.argv))
    for warning in arguments.warnings:
        get_logger("myoteleop").warning(warning)
    graph = plan(kind, arguments.ours)
    actions = [SetEnvironmentVariable(name, value) for name, value in graph.environment.items()]
    # Launch must not lose patience with the keeper while that waits for the bridge.
    patient = {"sigterm_timeout": str(keeper.LONGEST_S + 1)}
    shared = {"additional_env": node_environment(), "output": "screen"}
    processes = []
    if graph.driver:
        command = graph.driver_command(arguments.others)
        processes.append(
            ExecuteProcess(
                cmd=command, name="driver", on_exit=partial(_exited, "the driver", True), **patient, **shared
            )
        )
    for member in graph.nodes:
        kept = {"prefix": shlex.join(graph.kept()), **patient} if member.name == "arm_simulator" else {}
        node = Node(
            package=member.package,
            executable=member.name,
            exec_name=member.name,
            namespace=graph.namespace or None,
            parameters=[member.parameter_file],
            on_exit=partial(_exited, member.name, member.ends_run),
            **kept,
            **shared,
        )
        processes.append(node)
    # Launch takes a SIGINT to have come from the terminal, and to have reached them all. But some
    # have left the terminal's process group, and `docker stop` signals launch alone.
    interrupt = SignalProcess(signal_number=signal.SIGINT, process_matcher=processes.__contains__)

    def pass_on(event: Any, _: Any) -> list[Any]:
        return [EmitEvent(event=interrupt)] if event.due_to_sigint else []

    actions += [*processes, RegisterEventHandler(OnShutdown(on_shutdown=pass_on))]
    if graph.rviz:
        actions.append(ExecuteProcess(cmd=list(graph.rviz)))
    return actions


def _exited(name: str, ends_run: bool, event: Any, context: Any) -> Any:
    """After any other death the rest keep running, so that they hold the arm still and say why."""
    over = (ends_run or event.returncode == 2) and not context.is_shutdown
    return Shutdown(reason=f"{name} ended") if over else None
