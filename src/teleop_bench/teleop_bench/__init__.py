"""The benchmarks. Each is a module of this package, with the flags that its `run` takes."""

from teleop_common.parameters import Parameter

_JSON = Parameter(False, "Print one JSON object in place of the table")
_DATA = Parameter("", "The folder of the public data sets; docs/results.md says what goes in it")
_ARM = {
    "robot": Parameter("", "An arm's name or its arm file, if not Kinova's"),
    "urdf": Parameter("", "That arm's URDF, unless its arm file names one"),
    "output": Parameter("", "kortex or joints, if not the arm's usual one"),
}
BENCHMARKS = {
    "recognition": {"hours": Parameter(1.0, "Length of the shorter file", "h", (0.001, 10))},
    "features": {"rounds": Parameter(7, "Timings of each, of which the best counts", within=(1, 1000))},
    "stream": {"rounds": Parameter(7, "Timings of each, of which the median counts", within=(1, 1000))},
    "bodies": {"starts": Parameter(2, "Seeded starts of each body, with its settings and without", within=(1, 1000))},
    "collisions": {
        "trials": Parameter(
            1000, "Seeded runs; the first hundred are made again without the guard", within=(1, 100000)
        ),
        "json": _JSON,
        **_ARM,
    },
    "console": {"seconds": Parameter(24.0, "Length of each measurement", "s", (9, 3600))},
    "latency": {
        "seconds": Parameter(20.0, "Length of each measurement", "s", (1, 3600)),
        "source": Parameter("dongle", "A Myo, or 16 raw channels at 2 kHz", choices=("dongle", "lsl")),
    },
    "figures": {
        "of": Parameter("commands", "Which figures of recognition or the clutch; docs/results.md names each set"),
        "data": _DATA,
        "people": Parameter(
            "tuned", "Those whom the settings were chosen on, the others, or all", choices=("tuned", "others", "all")
        ),
    },
    "menu": {"data": _DATA},
    "neighbours": {"rounds": Parameter(30, "Programs to start, freeze and kill", within=(1, 1000))},
    "people": {
        "data": Parameter("", "A folder with holds/<person>.npz and arrivals.npz"),
        "scheme": Parameter("classic", "The mapper's", choices=("classic", "direct")),
    },
    "safety": {"trials": Parameter(20, "Injections of each fault", within=(1, 1000)), **_ARM},
    "seeing": {
        "frames": Parameter(40, "Simulated images of each scene", within=(1, 10000)),
        "data": Parameter("", "A folder of depth images, as .png files, to time as well"),
    },
    "tasks": {
        "starts": Parameter(5, "Seeded starts of each scene, under each scheme", within=(1, 1000)),
        "json": _JSON,
        "camera": Parameter("all", "The cameras to assist by as well", choices=("all", "fixed", "wrist", "none")),
    },
    "trials": {
        "trials": Parameter(420, "In the largest study; the others have a third and a fifteenth", within=(15, 10000)),
        "one-bag": Parameter(False, "Put all of a study's trials in one bag"),
    },
    "soak": {
        "seconds": Parameter(1800.0, "Length of the run", "s", (1, 1e6)),
        "arrivals": Parameter("", "A file of real arrival times for the packets to keep to"),
    },
}
