from setuptools import find_packages, setup

NAME = "gesture_recognizer"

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
            "segmenter = gesture_recognizer.segmenter_node:main",
            "classifier = gesture_recognizer.classifier_node:main",
        ]
    },
)
