"""Play a recording through the live graph to the simulated arm. The nodes and arguments are in bringup/graph.py."""

from launch import LaunchDescription

from bringup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("replay")
