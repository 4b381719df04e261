from arm_control.settings import BridgeSettings
from bringup.config_file import read_config


def test_an_obstacles_name_may_have_both_kinds_of_quote(tmp_path):
    obstacle = """Bob's "box": {shape: plane, at: [0, 0, 0]}"""
    (tmp_path / "p.yaml").write_text(f"/**:\n  ros__parameters:\n    obstacles:\n      {obstacle}\n")
    [solid] = BridgeSettings(**read_config(tmp_path / "p.yaml")["kinova_bridge"]).surroundings
    assert solid.name == 'bob\'s "box"'
