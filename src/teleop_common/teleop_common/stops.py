"""Every reason the arm may be standing still. The names appear in messages and in docs/safety.md."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property


class Stop(Enum):
    """A reason for standing still. Its value is the text that the operator is shown."""

    DISARMED = "not armed"
    CLUTCH_OPEN = "squeeze to move"
    JOG_RELEASED = "hold a direction to move"
    JOG_INTERRUPTED = "the jog panel fell silent or late; let go and press again"
    ROUTINE_WAITING = "the routine is waiting for its next gesture"
    ROUTINE_INTERRUPTED = "a squeeze stopped the routine"
    ROUTINE_BLOCKED = "the routine could not go on, as at a limit"
    ROUTINE_OFF_PATH = "the tool is not where the routine's next step starts"
    TEACHING_JUMPED = "the tool jumped without being driven, so the step that was being taught is dropped"
    MENU_OPEN = "the menu is open, and waiting for a choice"
    IDLE = "it disarmed itself, since nothing was driven for a while"
    PAGE_GONE = "the page that began the motion was closed, or fell silent"
    NO_PROFILE = "there is no profile yet; train one"
    NO_POSTURES = "the direct scheme needs two postures beside the fist; teach them, or choose classic"
    FOREARM_VERTICAL = "the forearm is too near vertical to steer by"
    NEEDS_RELEASE = "relax the hand first"
    NEEDS_DIRECTION = "the band's direction is not known; point the forearm up and calibrate"
    STOP_REQUESTED = "a stop was requested"
    SHUTDOWN = "a node is shutting down"
    EMG_SILENT = "no EMG is arriving"
    IMU_SILENT = "no orientation is arriving"
    ARMBAND_SILENT = "nothing is arriving from the armband"
    SWITCH_SILENT = "nothing is arriving from the switch"
    TWO_SWITCHES = "two programs are reporting a switch, or it flickers"
    NO_BUTTON = "the switch's device has no button of the chosen number"
    EMG_FROZEN = "the EMG has stopped changing"
    IMU_FROZEN = "the orientation sensor has stopped changing"
    IMU_JUMPED = "the orientation jumped, and the gyro showed no such turn"
    IMU_STUCK = "the orientation has stopped changing, though the gyro shows a turn"
    EMG_SATURATED = "an electrode is stuck at the end of its range"
    EMG_MISMATCH = "the EMG's rate or channel count is not the profile's"
    EMG_OFFSET = "the EMG has an offset or a drift that the profile's takes lacked; train on takes of this signal"
    EMG_TOO_WEAK = "the EMG is far weaker than the profile's rest; check the unit and the gain, or train again"
    EMG_TOO_STRONG = "the EMG is never as quiet as the profile's rest; relax, check unit, gain and hum, or train again"
    STREAM_BROKEN = "the EMG stream started over, or two armbands are publishing"
    INVALID_INPUT = "a value was not finite, or was in the wrong frame"
    LATE_INPUT = "messages are arriving late, or the two computers' clocks disagree"
    CLOCK_JUMP = "a clock jumped, or messages are stamped in the future"
    STALLED = "a node was paused or starved of processor time"
    MAPPER_SILENT = "no commands are arriving from the mapper"
    BRIDGE_SILENT = "the bridge is not answering"
    WATCHDOG_SILENT = "the watchdog is not answering"
    JOINT_STATES_STALE = "the robot's joint states are missing or old"
    JOINT_STATES_IMPOSSIBLE = "no arm could give these joint states; joint_state_publisher or the like may be running"
    WRONG_ROBOT = "the joint states do not fit the configured robot"
    ROBOT_FAULT = "the robot reports a fault; reset it when it is safe to"
    FAULT_STATE_SILENT = "the robot has stopped reporting whether it has a fault"
    NO_CONTROLLER = "the controller that moves the arm is missing or inactive, or could not be switched to"
    CONTROLLERS_STARTING = "the driver has not finished starting its controllers"
    OBSTACLES_REFUSED = "the guard could not take the new obstacles"
    REPLAY_REFUSED = "the signals are not live, and this robot is not simulated"
    UNCOMMANDED_MOTION = "the robot moved without a command, or further than commanded"
    WRONG_WAY = "the robot moved another way than commanded"
    NOT_FOLLOWING = "the robot was told to move and did not"
    RUNAWAY = "THE ROBOT IS STILL MOVING. PRESS THE EMERGENCY STOP"

    @cached_property
    def word(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class Reported:
    """A reason as a robot's bridge names it, which need not be one of ours."""

    word: str


Reason = Stop | Reported
BAND_SILENCES = (Stop.ARMBAND_SILENT, Stop.EMG_SILENT, Stop.IMU_SILENT)
MOTION_FAULTS = (Stop.UNCOMMANDED_MOTION, Stop.WRONG_WAY, Stop.NOT_FOLLOWING)
# The alarm of a runaway is repeated while it lasts, and is over once it has not been heard for this long.
ALARM_LASTS_S = 0.6


def explain(word: str) -> str:
    """The name of a reason with its meaning, where it is one of ours."""
    stop = Stop.__members__.get(word.upper())
    return f"{word}: {stop.value}" if stop else word


def is_pause(word: str, armed: bool) -> bool:
    """Whether this is a silence that has not yet disarmed, after which the arm may go on by itself."""
    return armed and any(word == stop.word for stop in (*BAND_SILENCES, Stop.SWITCH_SILENT, Stop.BRIDGE_SILENT))
