"""Drive the simulated arm, by the synthetic operator or a real armband. The nodes and arguments are in bringup/graph.py."""

from launch import LaunchDescription

from bringup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("sim")
