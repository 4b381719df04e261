"""The small JSON files in a person's folder. docs/formats.md describes them."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from teleop_common.errors import InputError
from teleop_common.files import open_text, replacing

VERSION = 1
MAX_CHARACTERS = 1 << 20


def write_record(path: Path, form: str, fields: Mapping[str, Any]) -> None:
    with replacing(path) as file:
        file.write(json.dumps({"format": form, "version": VERSION, **fields}, indent=2).encode() + b"\n")


def read_record(path: Path, form: str, kinds: Mapping[str, type]) -> dict[str, Any]:
    """The fields that `kinds` names, each of its type. A list holds only text."""
    with open_text(path) as file:
        try:
            record = json.loads(file.read(MAX_CHARACTERS))
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path} is damaged: {error}") from None
    if not isinstance(record, dict) or record.get("format") != form:
        raise InputError(f"{path} is damaged: its format is not {form}")
    if record.get("version") != VERSION:
        raise InputError(f"{path} is of version {record.get('version')!r}, and this release reads version {VERSION}")
    for name, kind in kinds.items():
        value = record.get(name)
        if not isinstance(value, kind) or (isinstance(value, list) and not all(isinstance(v, str) for v in value)):
            raise InputError(f"{path} is damaged: {name} is missing, or of the wrong kind")
    return {name: record[name] for name in kinds}
