"""How the topics name the limit that holds the arm back."""

import re

# Of the workspace, as seen from behind the robot's base.
SIDES = {"x_min": "back", "x_max": "front", "y_min": "right side", "y_max": "left side"}
SIDES |= {"z_min": "bottom", "z_max": "top"}


def limit_in(text: str) -> tuple[str, str, str]:
    """The kind, the part and what it is near, from `limit` in `arm_state`. Older bags have no `arm_limit`."""
    guard = re.fullmatch(r"guard: (.*?) near (.*)", text)
    return ("guard", guard[1], guard[2]) if guard else (text, "", "")
