import math

import pytest

from arm_control.settings import BridgeSettings
from command_mapper.settings import MapperSettings
from teleop_common.errors import InputError
from teleop_common.files import replacing


@pytest.mark.parametrize(
    ("kind", "values", "message"),
    [
        (MapperSettings, {"dead_zone": 5}, "did you mean 'dead_zone_deg'"),
        (MapperSettings, {"linear_speed": -1}, "linear_speed must be from 0.001 to 0.5 m/s"),
        (MapperSettings, {"linear_speed": math.nan}, "linear_speed must be from"),
        (MapperSettings, {"linear_speed": "fast"}, "must be a number"),
        (MapperSettings, {"linear_speed": True}, "must be a number"),
        (MapperSettings, {"arm_x": "sideways"}, "choose from roll"),
        (MapperSettings, {"dead_zone_deg": 40}, "must exceed dead_zone_deg"),
        (MapperSettings, {"wrist_gesture": "Snap"}, "bound to two things"),
        (MapperSettings, {"wake_sequence": "snap"}, "at least 2"),
        (BridgeSettings, {"x_min": 1.0}, "must be below x_max"),
        (BridgeSettings, {"robot": "gen3_lite", "gripper": "robotiq_2f_85"}, "takes the gripper gen3_lite_2f"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(kind, values, message):
    with pytest.raises(InputError, match=message):
        kind.from_mapping(values)


def test_a_whole_number_serves_for_a_fraction():
    assert repr(MapperSettings.from_mapping({"dead_zone_deg": 5}).dead_zone_deg) == "5.0"


def test_a_write_that_fails_half_way_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "kept"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]
