"""Each package.xml against what its package really imports."""

import ast
import re
import sys
from xml.etree import ElementTree

import pytest

from helpers import ROOT

PACKAGES = sorted(path.parent for path in ROOT.glob("src/*/setup.py"))
ROSDEP_KEYS = {
    "PIL": "python3-pil",
    **{name: f"python3-{name}" for name in ("aiohttp", "joblib", "matplotlib", "numpy", "psutil", "scipy")},
    **{name: f"python3-{name}" for name in ("serial", "sklearn", "tqdm", "yaml")},
}
FROM_PIP = {
    "bleak": "bleak",
    "dtaidistance": "dtaidistance",
    "mcap": "mcap",
    "zstandard": "mcap",
    "PyEMD": "EMD-signal",
}
FROM_PIP |= {"pywt": "PyWavelets", "rosbags": "rosbags", "lz4": "rosbags", "dbus_fast": "bleak"}
FROM_PIP |= {"daqp": "daqp", "trimesh": "trimesh", "collada": "pycollada", "fcl": "python-fcl"}
OPTIONAL = {"torch", "mujoco", "myo", "libemg"}
# Started, not imported.
PROGRAMS = {"bringup": {"kortex_bringup", "rviz2"}}
LAYERS = [
    {"gesture_msgs"},
    {"teleop_common"},
    {"emg_acquisition"},
    {"gesture_recognizer", "arm_control"},
    {"kinova_arm"},
    {"command_mapper"},
    {"scene_perception"},
    {"teleop_simulation"},
    {"offline_evaluation"},
    {"operator_console"},
    {"myoteleop"},
    {"bringup"},
    {"teleop_bench"},
]


def imports(package):
    names = set()
    for file in set(package.rglob("*.py")) - {package / "setup.py"}:
        for node in ast.walk(ast.parse(file.read_text(), feature_version=(3, 10))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                modules = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
                names |= {module.partition(".")[0] for module in modules}
    return names - sys.stdlib_module_names - {package.name}


def needs(package):
    keys = {ROSDEP_KEYS.get(name, name) for name in imports(package) - set(FROM_PIP) - OPTIONAL}
    return keys | PROGRAMS.get(package.name, set())


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.name)
def test_the_manifest_names_exactly_what_is_imported_and_imports_point_one_way(package):
    assert {entry.text for entry in ElementTree.parse(package / "package.xml").findall("exec_depend")} == needs(package)
    level = next(n for n, layer in enumerate(LAYERS) if package.name in layer)
    assert not imports(package) & set().union(*LAYERS[level:])


@pytest.mark.parametrize("file", ["docs/hardware.md", "docker/Dockerfile"])
def test_what_rosdep_cannot_install_is_installed_by_pip(file):
    wanted = {FROM_PIP[name] for package in PACKAGES for name in imports(package) & set(FROM_PIP)}
    command = re.search(r"pip install (?:.*\\\n)*.*", (ROOT / file).read_text())[0]
    listed = "".join((ROOT / name).read_text() for name in re.findall(r"-r (\S+)", command))
    assert wanted and {*wanted, "pylsl", "mindrove", "vqf"} <= set(re.findall(r"(?m)^[\w-]+", listed))
