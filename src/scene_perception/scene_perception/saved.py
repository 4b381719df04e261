"""The file of accepted obstacles. They are written as the parameter `obstacles` has them."""

from pathlib import Path
from typing import Any

import yaml

from arm_control.solids import Solid, solids_from
from teleop_common.documents import mapping, read_document
from teleop_common.errors import InputError
from teleop_common.files import replacing
from teleop_common.folders import made

HEAD = "# Accepted after looking round with the camera. To remove one, delete it here and start again.\n"


def read_saved(path: Path) -> list[Solid]:
    """None are saved if there is no such file."""

    def solids(document: Any) -> list[Solid]:
        return solids_from(mapping(document, "the file", ("obstacles",)).get("obstacles"), "obstacles")

    try:
        return read_document(path, solids) if path.exists() else []
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def save(path: Path, solids: list[Solid]) -> None:
    described = {"obstacles": {solid.name: solid.description for solid in solids}}
    made(path.parent)
    with replacing(path) as file:
        file.write((HEAD + yaml.safe_dump(described, default_flow_style=None, sort_keys=False)).encode())
