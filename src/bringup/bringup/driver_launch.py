"""Runs one launch file in this process: `python -m bringup.driver_launch FILE NAME:=VALUE...`.

`ros2 launch` would refuse an empty value, which is how Kinova's file is told that there is no gripper.
"""

import os
import sys

from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource

from launch import LaunchDescription, LaunchService
from teleop_common.processes import node_environment


def main(file: str, *words: str) -> int:
    os.environ.update(node_environment())  # In case it starts a node of ours, such as the simulator.
    arguments = [word.partition(":=")[::2] for word in words]
    included = IncludeLaunchDescription(PythonLaunchDescriptionSource(file), launch_arguments=arguments)
    service = LaunchService(noninteractive=True)  # So that it passes the keeper's signal on.
    service.include_launch_description(LaunchDescription([included]))
    return service.run()


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
