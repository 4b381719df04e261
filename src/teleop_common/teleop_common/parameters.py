"""Settings defined once: the default, unit, range and meaning that ROS and the docs are derived from."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from teleop_common.errors import InputError, no_such

V = TypeVar("V", bool, int, float, str)
S = TypeVar("S", bound="Settings")
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def name_from(text: str) -> str:
    """One spelling for a name however it was typed: " Linear speed" becomes "linear_speed"."""
    return re.sub(r"(?<=\w)[\s-]+(?=\w)", "_", text.strip().casefold())


@dataclass(frozen=True)
class Parameter:
    default: Any
    meaning: str
    unit: str = ""
    within: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    # For a parameter that may be written as nested names: checks those or its text, and gives the text.
    tidy: Callable[[Any], str] | None = None

    @property
    def allowed(self) -> str:
        return f"{self.within[0]:.10g} to {self.within[1]:.10g}" if self.within else ", ".join(self.choices)

    @property
    def shown(self) -> str:
        """The default as it would be typed."""
        return str(self.default).lower() if isinstance(self.default, bool) else str(self.default)

    @property
    def help(self) -> str:
        notes = [
            f"{self.allowed} {self.unit}".strip(),
            "" if self.shown in ("", "default") else f"by default {self.shown}",
        ]
        return f"{self.meaning} ({'; '.join(filter(None, notes))})" if any(notes) else self.meaning

    def checked(self, name: str, value: Any) -> Any:
        if self.tidy:
            return self.tidy(value)
        kind = type(self.default)
        if kind in (float, str) and type(value) is int:
            value = kind(value)
        if not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
            wanted = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}[kind]
            raise InputError(f"{name} must be {wanted}, not {value!r}")
        if self.within and not (math.isfinite(value) and self.within[0] <= value <= self.within[1]):
            raise InputError(f"{name} must be from {f'{self.allowed} {self.unit}'.strip()}, not {value:g}")
        if self.choices and value not in self.choices:
            spelt = {name_from(choice): choice for choice in self.choices}
            if name_from(value) not in spelt:
                raise no_such(name, value, self.choices, list_all=True)
            return spelt[name_from(value)]
        return value

    def parsed(self, name: str, text: str) -> Any:
        """The value of a word from a command line."""
        if self.tidy:  # Nested names stay as they are: Python would quote them otherwise than YAML does.
            return self.tidy(text)
        kind = type(self.default)
        word = text if kind is str else text.strip().lower().replace(",", ".").replace("\N{MINUS SIGN}", "-")
        try:
            value = _TRUTH[word] if kind is bool else kind(word)
        except (KeyError, ValueError):
            value = text
        return self.checked(name, value)


def parameter(
    default: V, meaning: str, unit: str = "", within: tuple[float, float] | None = None, choices: tuple[str, ...] = ()
) -> V:
    """A field of a Settings class."""
    return field(default=default, metadata={"parameter": Parameter(default, meaning, unit, within, choices)})


def nested_parameter(meaning: str, tidy: Callable[[Any], str]) -> str:
    return field(default="", metadata={"parameter": Parameter("", meaning, tidy=tidy)})


@dataclass(frozen=True)
class Settings:
    """Base of every node's settings. An instance is always valid."""

    def __post_init__(self) -> None:
        for name, spec in self.parameters().items():
            object.__setattr__(self, name, spec.checked(name, getattr(self, name)))
        self.check()

    def check(self) -> None:
        """Raise InputError for values that are wrong only together."""

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        return {f.name: f.metadata["parameter"] for f in fields(cls) if "parameter" in f.metadata}

    @classmethod
    def spec(cls, name: str) -> Parameter:
        if name not in cls.parameters():
            raise no_such("parameter", name, cls.parameters())
        return cls.parameters()[name]

    @classmethod
    def from_mapping(cls: type[S], values: Mapping[str, Any]) -> S:
        """ROS hands nested names over joined by dots."""
        whole: dict[str, Any] = {}
        for name, value in values.items():
            *outer, last = name.split(".")
            level = whole
            for part in outer:
                if not isinstance(level := level.setdefault(part, {}), dict):
                    raise InputError(f"{part} is set both as a whole and through {name}")
            level[last] = value
        return cls(**{name: cls.spec(name).checked(name, value) for name, value in whole.items()})
