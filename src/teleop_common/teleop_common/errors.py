"""The error for anything a user can put right."""

from __future__ import annotations

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A bad file, setting or argument. Commands print the message and exit with 2."""


def no_such(kind: str, name: object, valid: Iterable[object]) -> InputError:
    """An error that offers the nearest valid name, or failing that all of them."""
    names = [str(choice) for choice in valid]
    nearest = difflib.get_close_matches(str(name), names, n=1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(names)}"
    return InputError(f"no {kind} {str(name)!r}; {hint}")
