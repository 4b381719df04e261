"""What the page says of each reason to stand still, and what to do next. Its word for the machine is robot."""

from teleop_common.stops import BAND_SILENCES, Stop, explain

_AGAIN = "then press Arm"
_BAND = f"Bring the band nearer its receiver and check its battery, {_AGAIN}"
_SEAT = f"Seat the band snugly on bare skin, {_AGAIN}"
_BUSY = f"Close other programs, {_AGAIN}"
_RESTART = "See the terminal, and start myoteleop again if this lasts"
_DRIVER = f"Check the robot's cable and its driver, {_AGAIN}"
_RETRAIN = "Train with this band, under Train"
_NEXT = {
    Stop.DISARMED: "Relax your hand and press Arm",
    Stop.STOP_REQUESTED: "Press Arm when it is safe to go on",
    Stop.ROUTINE_INTERRUPTED: "Press Arm, go home, and run it again",
    Stop.ROUTINE_BLOCKED: "Press Arm, drive clear, and teach it another way",
    Stop.ROUTINE_OFF_PATH: "Press Arm, drive to its start, and run it again",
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
    Stop.EMG_MISMATCH: _RETRAIN,
    **dict.fromkeys(BAND_SILENCES, _BAND),
    **dict.fromkeys((Stop.EMG_FROZEN, Stop.IMU_FROZEN, Stop.EMG_SATURATED), _SEAT),
    **dict.fromkeys((Stop.LATE_INPUT, Stop.CLOCK_JUMP, Stop.STALLED), _BUSY),
    **dict.fromkeys((Stop.INVALID_INPUT, Stop.MAPPER_SILENT, Stop.BRIDGE_SILENT, Stop.WATCHDOG_SILENT), _RESTART),
    **dict.fromkeys((Stop.FAULT_STATE_SILENT, Stop.NO_CONTROLLER), _DRIVER),
}


def advice_on(reason: str) -> dict[str, str]:
    """`next` is empty where `why` says it already."""
    stop, why = Stop.__members__.get(reason.upper()), explain(reason).partition(": ")[2] or reason
    unknown = f"Clear the cause, {_AGAIN}" if reason else ""
    return {"why": why.replace("armband", "band"), "next": _NEXT.get(stop, "") if stop else unknown}
