"""Libraries that only some users need."""

import importlib
import importlib.util
from types import ModuleType

from teleop_common.errors import InputError


def require(package: str, purpose: str) -> None:
    """Without importing it. It must have the same name for pip."""
    if importlib.util.find_spec(package) is None:
        raise InputError(f"{purpose} needs {package}: pip install {package}")


def extra(module: str, purpose: str) -> ModuleType:
    require(module.partition(".")[0], purpose)
    try:
        return importlib.import_module(module)
    except (ImportError, OSError, RuntimeError) as error:  # Its own binary library may not suit this system.
        raise InputError(f"{purpose} needs {module}, which is installed but does not load: {error}") from None
