"""The benchmarks. Each is a module of this package, with the flags that its `run` takes."""

from teleop_common.parameters import Parameter

_JSON = Parameter(False, "Print one JSON object in place of the table")
_DATA = Parameter("", "The folder of the public data sets; docs/results.md says what goes in it")
_ARM = {
    "robot": Parameter("", "The arm's name or its arm file, for an arm that is not a Kinova"),
    "urdf": Parameter("", "That arm's URDF, unless its arm file names one"),
    "output": Parameter(
        "", "What the arm is sent: kortex (twists) or joints (trajectories); if empty, the arm's usual output"
    ),
}
BENCHMARKS = {
    "recognition": {
        "hours": Parameter(1.0, "The length of the shorter synthetic recording that is timed", "h", (0.001, 10))
    },
    "features": {
        "rounds": Parameter(7, "How many times each computation is timed; the best time counts", within=(1, 1000))
    },
    "stream": {"rounds": Parameter(7, "How many times each library is timed; the median counts", within=(1, 1000))},
    "bodies": {
        "starts": Parameter(
            2, "Runs for each simulated limitation, both with and without the settings that suit it", within=(1, 1000)
        )
    },
    "collisions": {
        "trials": Parameter(
            1000,
            "How many random runs to make; the first hundred are repeated without the collision guard",
            within=(1, 100000),
        ),
        "json": _JSON,
        **_ARM,
    },
    "console": {"seconds": Parameter(24.0, "Length of each measurement", "s", (9, 3600))},
    "latency": {
        "seconds": Parameter(20.0, "Length of each measurement", "s", (1, 3600)),
        "source": Parameter(
            "dongle", "The simulated band: a Myo (dongle), or 16 raw channels at 2 kHz (lsl)", choices=("dongle", "lsl")
        ),
    },
    "figures": {
        "of": Parameter(
            "commands", "Which set of recognition or clutch figures to compute; docs/results.md names the sets"
        ),
        "data": _DATA,
        "people": Parameter(
            "tuned",
            "Whose recordings to use: the people that the settings were tuned on, the others, or all",
            choices=("tuned", "others", "all"),
        ),
    },
    "menu": {"data": _DATA},
    "neighbours": {
        "rounds": Parameter(
            30, "How many other ROS programs to start, freeze and kill beside the nodes", within=(1, 1000)
        )
    },
    "people": {
        "data": Parameter("", "A folder with holds/<person>.npz and arrivals.npz"),
        "scheme": Parameter("classic", "The driving scheme", choices=("classic", "direct")),
    },
    "safety": {"trials": Parameter(20, "How many times each fault is injected", within=(1, 1000)), **_ARM},
    "seeing": {
        "frames": Parameter(40, "How many simulated depth images of each scene to time", within=(1, 10000)),
        "data": Parameter("", "A folder of depth images, as .png files, to time as well"),
    },
    "tasks": {
        "starts": Parameter(5, "How many runs to make of each scene under each scheme", within=(1, 1000)),
        "json": _JSON,
        "camera": Parameter(
            "all",
            "Which simulated depth cameras to run assist with, in extra runs",
            choices=("all", "fixed", "wrist", "none"),
        ),
    },
    "trials": {
        "trials": Parameter(
            420,
            "How many trials the largest study has; the other two have a third and a fifteenth as many",
            within=(15, 10000),
        ),
        "one-bag": Parameter(False, "Put all of a study's trials in one bag"),
    },
    "soak": {
        "seconds": Parameter(1800.0, "Length of the run", "s", (1, 1e6)),
        "arrivals": Parameter("", "A file of real packet arrival times, which the simulated band follows"),
    },
}
