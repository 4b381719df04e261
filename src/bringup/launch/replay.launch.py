"""Play a recording through the live graph to the simulated arm."""

from bringup.launching import describe
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return describe("replay")  # The nodes and arguments are in bringup/graph/.
