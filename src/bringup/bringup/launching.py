"""The graph as a description for `ros2 launch`."""

from __future__ import annotations

import signal
from functools import partial
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
    RegisterEventHandler,
    SetEnvironmentVariable,
    Shutdown,
)
from launch.event_handlers import OnShutdown
from launch.events import matches_action
from launch.events.process import SignalProcess
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from bringup.graph import ARGUMENTS, NodePlan, plan
from launch import LaunchDescription
from teleop_common.errors import InputError
from teleop_common.processes import node_environment


def describe(kind: str) -> LaunchDescription:
    # An empty argument leaves the value to the parameter file.
    declared = [
        DeclareLaunchArgument(name, default_value="", description=spec.help) for name, spec in ARGUMENTS[kind].items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=partial(_start, kind))])


def _start(kind: str, context: Any) -> list[Any]:
    graph = plan(kind, {name: LaunchConfiguration(name).perform(context) for name in ARGUMENTS[kind]})
    actions = [SetEnvironmentVariable(name, value) for name, value in graph.environment.items()]
    if graph.driver:
        file, arguments = graph.driver
        try:
            source = PythonLaunchDescriptionSource(
                str(Path(get_package_share_directory("kortex_bringup"), "launch", file))
            )
        except PackageNotFoundError:
            raise InputError("robot_ip needs ros2_kortex: apt install ros-$ROS_DISTRO-kortex-bringup") from None
        actions.append(IncludeLaunchDescription(source, launch_arguments=arguments.items()))
    for member in graph.nodes:
        node = Node(
            package=member.package,
            executable=member.name,
            namespace=graph.namespace or None,
            parameters=[member.parameter_file],
            additional_env=node_environment(),
            output="screen",
            on_exit=partial(_exited, member),
        )
        actions.append(node)
        if member.name == "watchdog":  # It leaves the terminal's process group, so Ctrl-C does not reach it.
            interrupt = SignalProcess(signal_number=signal.SIGINT, process_matcher=matches_action(node))
            actions.append(RegisterEventHandler(OnShutdown(on_shutdown=[EmitEvent(event=interrupt)])))
    if graph.rviz:
        actions.append(ExecuteProcess(cmd=list(graph.rviz)))
    return actions


def _exited(member: NodePlan, event: Any, context: Any) -> Any:
    """After any other death the rest keep running, so that they hold the arm still and say why."""
    over = (member.ends_run or event.returncode == 2) and not context.is_shutdown
    return Shutdown(reason=f"{member.name} ended") if over else None
