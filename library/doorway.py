"""Installed as myoteleop.py. It finds the library's packages, and puts the real `myoteleop` in its own place.

The full install has the same packages. If both wheels put them in the same place, uninstalling either would delete
the other's files. So the library keeps them in a folder of its own. Where both are installed, Python prefers the full
install's package `myoteleop` to this module, and none of the library's copy is used.
"""

import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path

_folder = str(Path(__file__).with_name("myoteleop_library"))
_spec = PathFinder.find_spec("myoteleop", [_folder])
if not (_spec and _spec.loader):
    raise ImportError(f"{_folder} is missing or damaged; install myoteleop's library again")
sys.path.append(_folder)
sys.modules["myoteleop"] = module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["myoteleop"])

if __name__ == "__main__":
    from myoteleop.cli import main

    raise SystemExit(main())
