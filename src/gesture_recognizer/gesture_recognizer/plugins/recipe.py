"""An unfitted scikit-learn estimator as JSON: its class's name and the parameters that differ from the defaults.

A file can make only scikit-learn's own estimators, kernels and splitters, and can hand them only data and a few
harmless functions. So nothing that a stranger wrote is run.
"""

import importlib
import inspect
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from teleop_common.errors import InputError

_FUNCTIONS = {
    *(f"sklearn.feature_selection.{name}" for name in ("chi2", "f_classif")),
    *(f"numpy.{name}" for name in ("absolute", "arcsinh", "cbrt", "log", "log1p", "sqrt", "square", "tanh")),
}
_PLAIN = (type(None), bool, int, float, str)


@dataclass(frozen=True, eq=False)
class Recipe:
    """Only `build` imports scikit-learn, so the nodes that never classify are spared it."""

    data: Any

    def __post_init__(self) -> None:
        if not isinstance(self.data["class"], str):
            raise ValueError("its estimator has no name")

    @property
    def title(self) -> str:
        return str(self.data["class"].rpartition(".")[2][:60])

    def build(self) -> Any:
        return _built(self.data)


def recipe_of(estimator: Any) -> Recipe:
    if isinstance(estimator, Recipe):
        return estimator
    try:
        (recipe := Recipe(_described(estimator))).build()
    except ValueError as error:
        raise InputError(
            f"a profile holds only data, so it cannot hold this method: {error}. Give the method a name in a package "
            "of your own, and train by that name; see docs/extending.md"
        ) from None
    return recipe


def _described(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": str(value)}
    if isinstance(value, _PLAIN):
        return value
    if isinstance(value, list | range):
        return [_described(item) for item in value]
    if isinstance(value, tuple):
        return {"tuple": _described(list(value))}
    if isinstance(value, np.ndarray):
        return {"array": _described(value.tolist())}
    if isinstance(value, dict):
        return {"dict": [_described(list(pair)) for pair in value.items()]}
    if isinstance(value, slice):
        return {"slice": _described([value.start, value.stop, value.step])}
    if inspect.isroutine(value) or isinstance(value, np.ufunc):
        return {"function": f"numpy.{value.__name__}" if isinstance(value, np.ufunc) else _public_name(value)}
    _class_named(name := _public_name(type(value)))
    changed = {}
    for key, parameter in inspect.signature(type(value)).parameters.items():
        if not hasattr(value, key):
            raise ValueError(f"{name} does not tell its {key}")
        # A default is left out, since another release of scikit-learn may not accept it. Cloning has copied it.
        if repr(own := getattr(value, key)) != repr(parameter.default):
            changed[key] = _described(own)
    return {"class": name, "parameters": changed}


def _public_name(thing: Any) -> str:
    """Private modules move between scikit-learn's releases."""
    return f"{str(thing.__module__).partition('._')[0]}.{thing.__name__}"


def _built(data: Any) -> Any:
    match data:
        case None | bool() | int() | float() | str():
            return data
        case list():
            return [_built(item) for item in data]
        case {"float": str(text)}:
            return float(text)
        case {"tuple": list(items)}:
            return tuple(_built(items))
        case {"array": list(items)}:
            return np.array(_built(items))
        case {"slice": [_, _, _] as items}:
            return slice(*_built(items))
        case {"dict": list(pairs)}:
            return _without_cache(dict(_built(pairs)))
        case {"function": str(name)} if name in _FUNCTIONS:
            module, _, function = name.rpartition(".")
            return getattr(importlib.import_module(module), function)
        case {"function": name}:
            raise ValueError(f"it uses the function {name!s:.80}")
        case {"class": str(name), "parameters": dict(parameters)}:
            return _class_named(name)(**_without_cache({key: _built(value) for key, value in parameters.items()}))
    raise ValueError(f"{data!r:.60} describes no parameter")


def _without_cache(parameters: dict[Any, Any]) -> dict[Any, Any]:
    """Also among the parameters that a search tries."""
    if any(str(key).rpartition("__")[2] == "memory" for key in parameters):
        raise ValueError("it sets memory, which names a folder to load pickles from")
    return parameters


def _class_named(name: str) -> Any:
    import sklearn
    from sklearn.base import BaseEstimator
    from sklearn.gaussian_process.kernels import Kernel
    from sklearn.model_selection import BaseCrossValidator, BaseShuffleSplit

    module, _, last = name.rpartition(".")
    public = {f"sklearn.{each}" for each in (*sklearn.__all__, "gaussian_process.kernels")}
    found = vars(importlib.import_module(module)).get(last) if module in public else None
    if not (
        isinstance(found, type) and issubclass(found, BaseEstimator | Kernel | BaseCrossValidator | BaseShuffleSplit)
    ):
        raise ValueError(f"{name:.80} is not an estimator of scikit-learn {sklearn.__version__}")
    return found
