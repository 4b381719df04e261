"""The arguments of each launch file. The commands that start a graph take their flags from these."""

from dataclasses import replace

from bringup.nodes import NODES
from emg_acquisition.settings import SOURCES
from teleop_common.parameters import Parameter


def _passed_on(node: str, *names: str) -> dict[str, Parameter]:
    return {name: NODES[node].settings.spec(name) for name in names}


_COMMON = {
    **_passed_on("console", "person"),
    **_passed_on("mapper", "profile", "scheme", "assist"),
    "config": Parameter("", "A YAML parameter file, in place of bringup's config/default.yaml"),
    "namespace": Parameter("", "A namespace for every node and topic"),
    "discovery": Parameter(
        "localhost",
        "Whether ROS discovery reaches only this computer, or the whole subnet",
        choices=("localhost", "subnet"),
    ),
    **_passed_on("kinova_bridge", "robot", "urdf", "gripper"),
    "console": Parameter(True, "Serve the web console"),
    **_passed_on("console", "console_port", "data_dir"),
    "rviz": Parameter(False, "Publish markers, and start rviz2 with a layout that shows them"),
    "record": Parameter(False, "Record the run as a bag"),
    **_passed_on("recorder", "bag", "record_topics", "copy_profile", "last_minute"),
    "use_sim_time": Parameter(False, "Follow /clock, as `ros2 bag play --clock` or a replay publishes it"),
}
# What says where a live band is.
BAND = ("address", "port", "stream", "motion_stream", "columns", "motion_columns", "imu_topic", "forearm_axis")
_CAMERA = {
    "camera": Parameter(False, "Use a depth camera to find goals for assist, and to scan for obstacles on request"),
    **_passed_on("perception", "obstacles_file"),
}
_SOURCE = Parameter(
    "auto",
    "Where the signals come from; auto looks for a Myo, and external is for a node of your own",
    choices=(*SOURCES, "external"),
)
# An argument with a parameter's name sets it in every node that has it, over the parameter file.
ARGUMENTS: dict[str, dict[str, Parameter]] = {
    "teleop": {
        **_COMMON,
        "robot_ip": Parameter(
            "", "The Kinova arm's IP address, to start its driver too; leave it empty if the driver is already running"
        ),
        "side": Parameter(
            "both",
            "With two computers, whether this one runs the operator's nodes or the robot's",
            choices=("both", "operator", "robot"),
        ),
        "source": _SOURCE,
        **_passed_on("armband", *BAND, "file", "topic"),
        **_passed_on("mapper", "band_direction"),
        **_passed_on("kinova_bridge", "output", "allow_replay", "max_clock_offset_s"),
        **_CAMERA,
        **_passed_on("perception", "depth_topic"),
        **_passed_on("console", "study", "study_folder"),
    },
    "sim": {
        **_COMMON,
        "profile": Parameter("", "The operator's profile; if empty, one is trained for the synthetic operator"),
        "source": replace(_SOURCE, default="synthetic"),
        **_passed_on("armband", *BAND, "seed"),
        **_passed_on("mapper", "band_direction"),
        **_passed_on("arm_simulator", "scene"),
        **_CAMERA,
        **_passed_on("camera_simulator", "fixed_camera"),
        **_passed_on("kinova_bridge", "output"),
        **_passed_on("synthetic_operator", "fetch"),
        **_passed_on("console", "study", "study_folder"),
        "task": Parameter(
            "stay",
            "After the synthetic operator lifts the object, keep running (stay) or exit (end); none skips the task",
            choices=("stay", "end", "none"),
        ),
    },
    "replay": {
        **_COMMON,
        "console": replace(_COMMON["console"], default=False),
        "last_minute": replace(_COMMON["last_minute"], default=False),
        **_passed_on("armband", "file", "topic", "rate_hz", "columns", "samples_per_row", "skip_damaged", "speed"),
        **_passed_on("armband", "names", "motion_columns"),
    },
}
