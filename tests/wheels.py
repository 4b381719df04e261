"""The checkout's pure-Python wheels, built and unpacked without the package index."""

import subprocess
import sys
import zipfile

from helpers import ROOT

EXAMPLE = ROOT / "examples" / "myoteleop-cosine"


def unpacked(project, folder):
    """With that folder on its path, Python finds the package as if it were installed."""
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=project, check=True)
    [wheel] = folder.glob("*-py3-none-any.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"
