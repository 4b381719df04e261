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
# What each benchmark measures, for `myoteleop bench --help`.
PURPOSES = {
    "recognition": "Time training, one classification, and `recognize` on long synthetic recordings",
    "features": "Time myoteleop's EMG features against LibEMG's, and check that their values agree",
    "stream": "Time one step of myoteleop.Stream against one step of LibEMG's online classifier",
    "bodies": "Measure how well synthetic operators with physical limitations lift an object unaided",
    "collisions": "Count collisions when the simulated arm is driven at full speed among random obstacles",
    "console": "Measure the web console's frame rate in a browser, and the control latency that it adds",
    "latency": "Measure the delay from an IMU sample to the robot's command, and the nodes' processor time",
    "figures": "Compute the manual's figures for gesture recognition and the clutch from public data sets",
    "menu": "Count how often recorded everyday activity opens the hands-free menu, or arms the robot with it",
    "neighbours": "Measure whether other ROS programs that start, freeze or die delay the robot's commands",
    "people": "Measure how well EMG recorded from real people drives the simulated arm to pick up an object",
    "safety": "Measure how long and how far the simulated arm keeps moving after each kind of fault",
    "seeing": "Measure the processor time that it takes to find the objects in one depth image",
    "tasks": "Measure how well a synthetic operator does the simulator's tasks with each way of driving",
    "trials": "Measure how the cost of `evaluate` and `export` grows with the number of trials in a study",
    "soak": "Drive the simulated arm for a long time, and watch for needless stops and growing memory use",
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
        "data": _DATA,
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
