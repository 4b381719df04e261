from setuptools import find_packages, setup

NAME = "arm_control"

setup(
    name=NAME,
    version="0.1.0",
    packages=find_packages(),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
    ],
    package_data={f"{NAME}.model": ["arms/*"]},
    entry_points={
        "myoteleop.drivers": [
            "joints = arm_control.drivers.joints:JointsDriver",
            "servo = arm_control.drivers.servo:ServoDriver",
        ],
    },
)
