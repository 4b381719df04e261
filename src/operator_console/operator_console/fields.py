"""Checking the fields of a page's message."""

from typing import Any

from teleop_common.errors import InputError


def text_of(message: dict[str, Any], key: str) -> str:
    if not isinstance(value := message.get(key, ""), str) or not value.isprintable():
        raise InputError(f"{key} must be plain text")
    return value


def vector_of(message: dict[str, Any], key: str) -> list[float]:
    value = message.get(key)
    if not (
        isinstance(value, list) and len(value) == 3 and all(type(v) in (int, float) and abs(v) <= 1 for v in value)
    ):
        raise InputError(f"{key} must be three numbers from -1 to 1")
    return value
