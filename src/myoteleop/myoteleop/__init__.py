"""The library: read recordings, train a profile, recognise gestures in a file or live, and compare methods.

It starts no ROS. Its names, which api.py lists, stay compatible from release to release; docs/library.md says how
far. Bad input of any kind raises InputError.
"""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:
    from myoteleop.api import *  # noqa: F403
else:
    # They load on first use, since the command line must choose numpy's threads before anything imports it.
    def __getattr__(name):
        api = _importlib.import_module("myoteleop.api")
        if name != "__all__" and name not in api.__all__:
            raise AttributeError(f"module 'myoteleop' has no attribute {name!r}")
        return getattr(api, name)

    def __dir__():
        return __getattr__("__all__")
