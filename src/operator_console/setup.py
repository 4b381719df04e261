from glob import glob

from setuptools import find_packages, setup

NAME = "operator_console"
# There after `npm ci`. Without them the console has no 3D view.
THREE = ("build/three.core.js", "build/three.module.js", "LICENSE")

setup(
    name=NAME,
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/three", [file for name in THREE for file in glob(f"node_modules/three/{name}")]),
    ],
    package_data={NAME: ["page/*"]},
    entry_points={
        "console_scripts": [
            "console = operator_console.console_node:main",
            "markers = operator_console.markers_node:main",
            "recorder = operator_console.recorder_node:main",
        ]
    },
)
