"""Every name that `import myoteleop` gives. Each is kept for good."""

from emg_acquisition.files.recording import Recording
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Event
from myoteleop.band import open_band
from myoteleop.evaluating import Evaluation, evaluate
from myoteleop.profiles import load_profile, refit, save_profile, train
from myoteleop.reading import read, read_takes
from myoteleop.recognizing import Stream, recognize
from teleop_common.errors import InputError
from teleop_common.signals import EmgBlock, Take

__all__ = [
    "EmgBlock",
    "Evaluation",
    "Event",
    "InputError",
    "Profile",
    "Recording",
    "Stream",
    "Take",
    "evaluate",
    "load_profile",
    "open_band",
    "read",
    "read_takes",
    "recognize",
    "refit",
    "save_profile",
    "train",
]
