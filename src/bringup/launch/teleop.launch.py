"""Drive a real Kinova arm from a Myo armband. The nodes and arguments are in bringup/graph.py."""

from launch import LaunchDescription

from bringup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("teleop")
