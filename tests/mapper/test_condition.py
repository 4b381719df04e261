import pytest

from command_mapper.settings import MapperSettings
from mapper.wearer import Wearer
from teleop_common.errors import InputError


def test_a_conditions_speed_is_driven_at_and_is_no_setting_of_the_person(profile):
    wearer, values = Wearer(profile).arm(), {"linear_speed": 0.05, "seat_deg": 180}
    wearer.mapper.use_settings(settings := MapperSettings().with_condition(values))
    assert not wearer.mapper.armed and "speed" not in settings.personal_settings
    wearer.relax()
    assert wearer.arm().steer(0, 0, 40)[-1, 1] == pytest.approx(-0.05, abs=0.003)
    with pytest.raises(InputError, match="no personal setting"):
        MapperSettings().with_personal(values)
    with pytest.raises(InputError, match="linear_speed must be from"):
        MapperSettings().with_condition({"linear_speed": 5.0})
