"""The definition of any installed message type, in the form that a bag holds."""

import importlib
import re
from typing import Any

from teleop_common.errors import InputError

# Python's message classes give their fields' types in IDL's words.
_FROM_IDL = {"boolean": "bool", "octet": "byte", "float": "float32", "double": "float64"}
_FIELD = re.compile(r"(sequence<)?([\w/]+)(?:<(\d+)>)?(?:, (\d+))?>?(\[\d+\])?")


def message_class(kind: str) -> Any:
    """Of a name such as sensor_msgs/msg/Image."""
    *module, name = kind.split("/")
    try:
        found = getattr(importlib.import_module(".".join(module)), name)
        found.get_fields_and_field_types()
    except (ImportError, AttributeError, ValueError, TypeError):
        raise InputError(f"the type {kind} is not installed here; source the workspace that has it") from None
    return found


def definition_of(kind: str) -> str:
    """With the definitions of all that it is made of."""
    kinds, sections = [kind], []
    for each in kinds:  # This grows as nested types are met.
        lines = [] if each == kind else ["=" * 80, f"MSG: {each.replace('/msg/', '/')}"]
        for name, idl in message_class(each).get_fields_and_field_types().items():
            if not (match := _FIELD.fullmatch(idl)):
                raise InputError(f"the type {each} has a field of a kind that a bag cannot describe: {idl}")
            sequence, base, longest, most, fixed = match.groups()
            array = fixed or (f"[<={most}]" if most else "[]" if sequence else "")
            lines.append(f"{_FROM_IDL.get(base, base)}{f'<={longest}' if longest else ''}{array} {name}")
            if "/" in base and (nested := base.replace("/", "/msg/")) not in kinds:
                kinds.append(nested)
        sections.append("".join(f"{line}\n" for line in lines))
    return "".join(sections) or "# It has no fields.\n"
