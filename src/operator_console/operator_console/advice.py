"""What the page says of each stop and each limit, and what to do next. Its word for the machine is robot."""

from teleop_common.limit_words import SIDES
from teleop_common.stops import BAND_SILENCES, Stop, explain

_AGAIN = "then press Arm"
_BAND = f"Bring the band nearer its receiver and check its battery, {_AGAIN}"
_SEAT = f"Seat the band snugly on bare skin, {_AGAIN}"
_BUSY = f"Close other programs, {_AGAIN}"
_RESTART = "See the terminal, and start myoteleop again if this lasts"
_DRIVER = f"Check the robot's cable and its driver, {_AGAIN}"
_RETRAIN = "Train with this band, under Train"
# In the place of the terminal's words, where those are a programmer's.
_WHY = {
    Stop.JOG_INTERRUPTED: "word of your hold came late, so it was dropped; let go and press again",
    Stop.ROUTINE_OFF_PATH: "the gripper is not where the routine's next step starts",
    Stop.TEACHING_JUMPED: "the gripper jumped without being driven, so the step being taught was dropped",
    Stop.NO_POSTURES: "Direct needs two postures beside the clutch; teach them under Train, or choose Classic",
    Stop.SHUTDOWN: "myoteleop is shutting down",
    Stop.EMG_SILENT: "no muscle signal is arriving",
    Stop.IMU_SILENT: "the band is not sending its tilt",
    Stop.EMG_FROZEN: "the muscle signal has stopped changing",
    Stop.IMU_FROZEN: "the band's tilt sensor has stopped changing",
    Stop.IMU_JUMPED: "the band's tilt jumped, though it did not turn",
    Stop.IMU_STUCK: "the band's tilt is stuck, though it is turning",
    Stop.EMG_SATURATED: "one of the band's electrodes is overloaded",
    Stop.EMG_MISMATCH: "this profile was trained with another kind of band",
    Stop.EMG_OFFSET: "the muscle signal drifts as it did not in training",
    Stop.EMG_TOO_WEAK: "the muscle signal is far weaker than in training",
    Stop.EMG_TOO_STRONG: "the muscle signal is never as quiet as in training",
    Stop.STREAM_BROKEN: "the band's signal started over, or two bands are sending",
    Stop.INVALID_INPUT: "a part of myoteleop was sent something that makes no sense",
    Stop.CLOCK_JUMP: "the computer's clock jumped, or two computers' clocks disagree",
    Stop.STALLED: "the computer was too busy to keep up",
    Stop.MAPPER_SILENT: "the part of myoteleop that steers is not answering",
    Stop.BRIDGE_SILENT: "the part of myoteleop that talks to the robot is not answering",
    Stop.WATCHDOG_SILENT: "the part of myoteleop that stops the robot after a crash is not answering",
    Stop.JOINT_STATES_STALE: "the robot is not saying where it is",
    Stop.JOINT_STATES_IMPOSSIBLE: "another program seems to be making up the robot's position",
    Stop.WRONG_ROBOT: "this is not the robot that myoteleop was started for",
    Stop.NO_CONTROLLER: "the robot's own software is not taking commands",
    Stop.CONTROLLERS_STARTING: "the robot's own software is still starting",
    Stop.OBSTACLES_REFUSED: "the new scene's obstacles could not be used",
}
_NEXT = {
    Stop.DISARMED: "Relax your hand and press Arm",
    Stop.STOP_REQUESTED: "Press Arm when it is safe to go on",
    Stop.ROUTINE_INTERRUPTED: "Press Arm, go home, and run it again",
    Stop.ROUTINE_BLOCKED: "Press Arm, drive clear, and teach it another way",
    Stop.ROUTINE_OFF_PATH: "Press Arm, drive to its start, and run it again",
    Stop.TEACHING_JUMPED: "Save any steps before it, or teach the routine again",
    Stop.IDLE: "Press Arm to go on",
    Stop.SWITCH_SILENT: f"Check the switch's cable and its program, {_AGAIN}",
    Stop.TWO_SWITCHES: f"Make sure that only one switch is running, {_AGAIN}",
    Stop.NO_BUTTON: f"Choose another button for the switch, {_AGAIN}",
    Stop.FOREARM_VERTICAL: "Let go, and hold it nearer level",
    Stop.NEEDS_DIRECTION: "The button is under Drive",
    Stop.RUNAWAY: "Keep clear of it",
    Stop.PAGE_GONE: "Press Arm, and keep this page in view while the robot moves by itself",
    Stop.IMU_STUCK: f"Turn the band off and on, {_AGAIN}",
    Stop.JOINT_STATES_STALE: f"If it is moving, press its emergency stop. {_DRIVER}",
    Stop.JOINT_STATES_IMPOSSIBLE: f"End that program, {_AGAIN}",
    Stop.CONTROLLERS_STARTING: "Wait a moment, and see the terminal if this lasts",
    Stop.OBSTACLES_REFUSED: "See the terminal, and load another scene",
    Stop.UNCOMMANDED_MOTION: f"End any other program that controls it, {_AGAIN}",
    Stop.WRONG_WAY: "Check it with `myoteleop doctor --axes` before going on",
    Stop.NOT_FOLLOWING: f"See that nothing is in its way, {_AGAIN}",
    Stop.IMU_JUMPED: f"Hold still for a moment, {_AGAIN}",
    Stop.STREAM_BROKEN: f"Make sure that only one band is running, {_AGAIN}",
    Stop.ROBOT_FAULT: f"Clear the cause, press Reset fault, {_AGAIN}",
    Stop.WRONG_ROBOT: "Start again with the right robot",
    Stop.REPLAY_REFUSED: "Wear a band, or choose the jog panel",
    Stop.SHUTDOWN: "Start myoteleop again",
    Stop.EMG_TOO_WEAK: "Check the band's fit and its settings, or train again",
    Stop.EMG_TOO_STRONG: "Relax, check the band's fit and its settings, or train again",
    **dict.fromkeys((Stop.EMG_MISMATCH, Stop.EMG_OFFSET), _RETRAIN),
    **dict.fromkeys(BAND_SILENCES, _BAND),
    **dict.fromkeys((Stop.EMG_FROZEN, Stop.IMU_FROZEN, Stop.EMG_SATURATED), _SEAT),
    **dict.fromkeys((Stop.LATE_INPUT, Stop.CLOCK_JUMP, Stop.STALLED), _BUSY),
    **dict.fromkeys((Stop.INVALID_INPUT, Stop.MAPPER_SILENT, Stop.BRIDGE_SILENT, Stop.WATCHDOG_SILENT), _RESTART),
    **dict.fromkeys((Stop.FAULT_STATE_SILENT, Stop.NO_CONTROLLER), _DRIVER),
}
# For each kind in ArmLimit.msg: the headline, the cause, and the next step.
_LIMITS = {
    "speed": ("Slowed", "this is the fastest that the robot may go", "Go on, or ask for less speed"),
    "joint_speed": ("Slowed", "{part} cannot turn any faster", "Go on, or ask for less speed"),
    "workspace": ("Held back", "the gripper is at the {side} of its allowed space", "Move the other way"),
    "joint_limit": ("Held back", "{part} has turned as far as it can", "Go back the way you came, or press Go home"),
    "singularity": (
        "Held back",
        "the robot is too stretched out, folded or lined up to go that way",
        "Go back the way you came, or press Go home",
    ),
    "guard": ("Held back", "too close: {part} near {near}", "Move away, or go round"),
}
_OTHER_LIMIT = ("Held back", "the robot is at one of its limits", "Go back the way you came")


def advice_on(reason: str) -> dict[str, str]:
    """`next` is empty where `why` says it already."""
    stop, why = Stop.__members__.get(reason.upper()), explain(reason).partition(": ")[2] or reason
    unknown = f"Clear the cause, {_AGAIN}" if reason else ""
    if not stop:
        return {"why": why.replace("_", " "), "next": unknown}
    return {"why": _WHY.get(stop, why.replace("armband", "band")), "next": _NEXT.get(stop, "")}


def advice_on_limit(kind: str, part: str, near: str) -> dict[str, str]:
    """Empty while no limit binds."""
    if not kind:
        return {}
    headline, why, step = _LIMITS.get(kind, _OTHER_LIMIT)
    why = why.format(part=part or "a joint", near=near, side=SIDES.get(near, "edge")).replace("_", " ")
    return {"headline": headline, "why": why, "next": step}


def for_the_page(warning: str) -> str:
    """A node's warning, with the page's button in the place of the terminal's command."""
    return warning.replace("run `myoteleop refit`", "press Refit, under Train")
