from setuptools import find_packages, setup

NAME = "teleop_simulation"

setup(
    name=NAME,
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
    ],
    package_data={f"{NAME}.world": ["scenes/*"]},
    entry_points={
        "console_scripts": [
            "arm_simulator = teleop_simulation.arm.simulator_node:main",
            "camera_simulator = teleop_simulation.camera.camera_node:main",
            "synthetic_operator = teleop_simulation.person.operator_node:main",
        ],
        "myoteleop.sources": ["synthetic = teleop_simulation.person.forearm:SyntheticSource"],
    },
)
