"""The simulated arm's parameters."""

from dataclasses import dataclass, replace
from itertools import count

from arm_control.settings import RobotSettings
from arm_control.solids import MAX_NAME, MAX_SOLIDS, Solid, solids_from
from teleop_common.errors import InputError
from teleop_common.parameters import name_from, parameter
from teleop_common.realtime import PrioritySettings
from teleop_simulation.world.scene import SHIPPED, USUAL, Scene, read_scene, within_reach_of

PLATE_M = 0.01
USUAL_CONTROLLER = "joint_trajectory_controller"
# Internal: with a camera, the true goals, which only a simulated person's own eyes may see.
TRUE_GOALS = "_true_goals"


@dataclass(frozen=True)
class SimulatorSettings(PrioritySettings, RobotSettings):
    gripper_action: str = parameter(
        "parallel",
        "The gripper's action type: ParallelGripperCommand (parallel) or GripperCommand (classic)",
        choices=("parallel", "classic"),
    )
    trajectory_controller: str = parameter(USUAL_CONTROLLER, "The name of the simulated arm's trajectory controller")
    rate_hz: float = parameter(
        100.0,
        "The rate of the control loop and the joint states, except while the twist controller is active",
        "Hz",
        (20.0, 1000.0),
    )
    call_s: float = parameter(
        0.025,
        "The length of a control cycle under the twist controller, doubled with a gripper; 0 uses rate_hz",
        "s",
        (0.0, 0.05),
    )
    spawn_delay_s: float = parameter(
        0.0, "The trajectory controller starts this long after the others, as Kinova's may", "s", (0.0, 60.0)
    )
    scene: str = parameter(USUAL, f"The simulated scene: a scene file, or one of {', '.join(SHIPPED)}")
    camera: bool = parameter(
        False, "Let the perception node publish `goals` from a depth camera, instead of the simulator"
    )
    object_x: float = parameter(
        0.7, f"The X of the object in the scene {USUAL}; if moved, it rests on a small plate", "m", (-2.0, 2.0)
    )
    object_y: float = parameter(-0.2, "The Y of that object", "m", (-2.0, 2.0))
    object_z: float = parameter(0.3, "The Z of that object", "m", (-2.0, 2.0))

    @property
    def trajectory_name(self) -> str:
        """It has that controller even if the bridge is told to do without."""
        return self.trajectory_controller or USUAL_CONTROLLER

    def read_scene(self) -> Scene:
        """With the object where the parameters put it. The obstacles are not in it."""
        scene, names = read_scene(self.scene, self.arm), ("object_x", "object_y", "object_z")
        if self.described and name_from(self.scene) == USUAL:
            scene = within_reach_of(self.arm, scene)
        x, y, z = place = [getattr(self, name) for name in names]
        if place == [self.spec(name).default for name in names]:
            return scene
        if name_from(self.scene) != USUAL:
            raise InputError(f"object_x, object_y and object_z are for {USUAL}; {scene.name} places its own objects")
        [can] = scene.objects
        plate = {"shape": "cylinder", "radius": 0.04, "height": PLATE_M, "margin": 0}
        moved = {"plate": plate | {"at": [x, y, z - (can.size[2] + PLATE_M) / 2]}}
        *stands, can = solids_from(moved | {can.name: can.description | {"at": place}}, "object")
        below = [solid for solid in scene.fixtures if solid.shape == "plane" and solid.pose[2, 3] < z - can.size[2]]
        return replace(scene, fixtures=(*below, *stands), objects=(can,))

    def all_obstacles(self) -> list[Solid]:
        """For the guard: those of the parameter, and the scene's fixtures."""
        own, fixtures = self.surroundings, self.read_scene().fixtures
        if len(own) + len(fixtures) > MAX_SOLIDS:
            raise InputError(
                f"the guard takes {MAX_SOLIDS} obstacles, not {len(own)} and the scene's {len(fixtures)} more"
            )
        taken = {solid.name for solid in (*own, *fixtures)}

        def free_name(name: str) -> str:
            names = (f"scene{number or ''}_{name}"[:MAX_NAME] for number in count())
            taken.add(found := next(each for each in names if each not in taken))
            return found

        return own + [replace(s, name=free_name(s.name)) if any(s.name == o.name for o in own) else s for s in fixtures]
