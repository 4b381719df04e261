"""What the library leaves to the full install. Nothing else here reaches up into `bringup`."""

import importlib
from types import ModuleType

from teleop_common.errors import InputError


def lacking(purpose: str) -> InputError:
    return InputError(
        f"{purpose} needs ROS, and only the library is installed here. For the full install, run `pip install .` or "
        "`./run` at the top of myoteleop's checkout, on Linux on x86-64 with a C++ compiler; see its README"
    )


def from_bringup(module: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(f"bringup.{module}")
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != "bringup":
            raise
        raise lacking(purpose) from None
