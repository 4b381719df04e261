from setuptools import find_packages, setup

NAME = "kinova_arm"

setup(
    name=NAME,
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "kinova_bridge = kinova_arm.bridge_node:main",
            "watchdog = arm_control.watchdog_node:main",
            "arm_simulator = teleop_simulation.arm.simulator_node:main",  # Also released under this package.
        ],
        "myoteleop.arms": [f"{arm} = kinova_arm.arms:kinova" for arm in ("gen3_7dof", "gen3_6dof", "gen3_lite")],
        "myoteleop.drivers": ["kortex = kinova_arm.driver:KortexDriver"],
    },
)
