"""Other people's classifiers: those of installed packages, and objects that a script hands over.

A plug-in is either an estimator in scikit-learn's manner, which is given windows' features, or has `judge`, and is
given whole bursts. docs/extending.md describes both.
"""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from gesture_recognizer.plugins.recipe import Recipe
from teleop_common.errors import InputError

ENTRY_POINTS = "myoteleop.methods"


def installed_names() -> list[str]:
    """Looked up each time, since a notebook may install one while it runs."""
    return sorted(entry_points(group=ENTRY_POINTS).names)


def entry_of(name: str) -> EntryPoint:
    entries = {entry.value: entry for entry in entry_points(group=ENTRY_POINTS, name=name)}
    if not entries:
        raise InputError(f"the method {name!r} is no longer installed")
    if len(entries) > 1:
        raise InputError(f"several packages have a method {name!r}: {' and '.join(sorted(entries))}; uninstall one")
    return next(iter(entries.values()))


def package_of(name: str) -> str:
    distribution = entry_of(name).dist
    return distribution.name if distribution else ""


@contextmanager
def blaming(title: str, doing: str) -> Iterator[None]:
    """Other people's code may raise anything. Neither a command nor a node may end in a traceback for that."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"the method {title} failed {doing}: {type(error).__name__}: {error}") from error


def takes_bursts(plugin: object) -> bool:
    return hasattr(plugin, "judge")


def checked(plugin: Any) -> Any:
    if isinstance(plugin, type):
        raise InputError(f"{plugin.__name__} is a class; give an instance of it, as in {plugin.__name__}()")
    if not (hasattr(plugin, "fit") and (takes_bursts(plugin) or hasattr(plugin, "predict"))):
        raise InputError(f"a method is a name, or an object with fit and with predict or judge, not {plugin!r:.60}")
    return plugin


def installed(name: str) -> Any:
    """A new one, not yet fitted."""
    with blaming(name, "to load"):
        return checked(fresh(entry_of(name).load()()))


def fresh(plugin: Any) -> Any:
    """A copy to fit. Chance is seeded where its owner has not, so that each fitting gives the same classifier."""
    if isinstance(plugin, Recipe):
        plugin = checked(plugin.build())
    if not hasattr(plugin, "get_params"):
        return copy.deepcopy(plugin)
    from sklearn.base import clone

    plugin = clone(plugin)
    unseeded = [name for name, value in plugin.get_params().items() if name.endswith("random_state") and value is None]
    return plugin.set_params(**dict.fromkeys(unseeded, 0)) if unseeded else plugin


def title_of(plugin: object) -> str:
    if isinstance(plugin, Recipe):
        return plugin.title
    return " ".join(repr(plugin).split()) if hasattr(plugin, "get_params") else type(plugin).__name__
