"""Drive a real Kinova arm from a Myo armband."""

from bringup.launching import describe
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return describe("teleop")  # The nodes and arguments are in bringup/graph/.
