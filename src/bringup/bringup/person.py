"""The parameters that come with a person."""

import json
from collections.abc import Mapping
from typing import Any

from teleop_common.errors import InputError
from teleop_common.folders import DataSettings
from teleop_common.people import People


def people_in(parameters: Mapping[str, Any]) -> People:
    return People(DataSettings(parameters["data_dir"]) if "data_dir" in parameters else DataSettings())


def parameters_of_person(console: Mapping[str, Any], typed: Mapping[str, str]) -> dict[str, Any]:
    """Their settings go over the parameter file's, and what was `typed` in the command goes over theirs."""
    if "profile" in typed:
        raise InputError("give either a profile or a person, who has a profile of their own")
    person = people_in(console).named(console["person"])
    own = {name: value for name, value in person.current.settings.items() if name not in typed}
    return {"person": person.name, "profile": str(person.profile or ""), "personal_settings": json.dumps(own)}
