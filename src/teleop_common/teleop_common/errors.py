"""The errors that a command reports in one line."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A bad file, setting or argument. Commands print the message and exit with 2."""


class Failure(RuntimeError):
    """A task or check could not be carried through. Commands print the message and exit with 1."""


def no_such(kind: str, name: object, valid: Iterable[object], list_all: bool = False) -> InputError:
    """An error that offers the nearest valid name, and all of them if none is near or `list_all` is set."""
    names = [str(choice) for choice in valid]
    nearest = difflib.get_close_matches(str(name), names, n=1)
    listing = f"from {', '.join(names)}"
    hint = f"did you mean {nearest[0]!r}?{f' Choose {listing}' * list_all}" if nearest else f"choose {listing}"
    return InputError(f"no {kind} {str(name)!r}; {hint}")
