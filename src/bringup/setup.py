from glob import glob

from setuptools import find_packages, setup

NAME = "bringup"

setup(
    name=NAME,
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/launch", glob("launch/*.launch.py")),
        (f"share/{NAME}/config", glob("config/*")),
    ],
    entry_points={
        "console_scripts": [
            "myoteleop = bringup.cli:main",
            "synthetic_operator = teleop_simulation.person.operator_node:main",  # Also released here.
        ]
    },
)
