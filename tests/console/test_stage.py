from arm_control.settings import RobotSettings
from operator_console.stage import Stage


def test_a_figure_made_just_before_the_scene_changed_is_drawn_with_its_own_obstacles():
    before = RobotSettings(obstacles="lamp: {shape: sphere, at: [0.58, 0.15, 0.43], radius: 0.05}")
    figure, after = Stage(before.arm, before.surroundings).figure(before.arm.home, 0.0), Stage(before.arm, [])
    assert [(solid.name, solid.lit > 0) for solid in after.solids(figure, None)] == [("lamp", True)]
    assert after.solids(None, None) == []
