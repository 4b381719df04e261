"""Adds a scene's fixtures, and obstacles saved by an earlier run, to the nodes' parameters."""

import logging
from collections.abc import Mapping
from typing import Any

from arm_control.solids import as_text, obstacles_from
from arm_control.surroundings import beside
from bringup.graph.parameters import set_everywhere
from scene_perception.saved import read_saved
from scene_perception.settings import PerceptionSettings
from teleop_common.errors import InputError
from teleop_simulation.arm.settings import SimulatorSettings
from teleop_simulation.world.physics import engine
from teleop_simulation.world.scene import USUAL

# These have the scene itself, and what the guard is told of it is not solid for them.
_SIMULATORS = ("arm_simulator", "camera_simulator")


def guard_scene(parameters: Mapping[str, dict[str, Any]]) -> None:
    """The scene's fixtures become obstacles for all but the simulator, which has them already."""
    engine()
    simulator = SimulatorSettings.from_mapping(parameters["arm_simulator"])
    if simulator.described and not simulator.described.urdf_path(simulator.urdf):
        raise InputError(f"to simulate {simulator.robot}, give its URDF as well, with urdf")
    others = {name: values for name, values in parameters.items() if name not in _SIMULATORS}
    set_everywhere(others, "obstacles", as_text(simulator.all_obstacles()))


def guard_saved(parameters: Mapping[str, dict[str, Any]], configured: Mapping[str, dict[str, Any]]) -> None:
    """Obstacles that were accepted in an earlier run join the others, with or without a camera."""
    scene = parameters["arm_simulator"].get("scene", USUAL) if "arm_simulator" in parameters else ""
    path = PerceptionSettings.from_mapping(configured["perception"]).obstacles_path(scene)
    set_everywhere(parameters, "obstacles_file", str(path))
    if saved := read_saved(path):
        described = obstacles_from(parameters.get("kinova_bridge", configured["console"]).get("obstacles", ""))
        others = {name: values for name, values in parameters.items() if name not in _SIMULATORS}
        set_everywhere(others, "obstacles", as_text(described + beside(described, saved)))
        logging.getLogger(__name__).warning(f"the guard also keeps clear of what was accepted into {path}")
