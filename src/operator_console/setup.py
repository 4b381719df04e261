from setuptools import find_packages, setup

NAME = "operator_console"

setup(
    name=NAME,
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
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
