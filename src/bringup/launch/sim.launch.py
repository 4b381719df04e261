"""Drive the simulated arm, by the synthetic operator or a real armband."""

from bringup.launching import describe
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return describe("sim")  # The nodes and arguments are in bringup/graph/.
