"""What a bag says of its own run: the release, the parameters, the person, the profile and the arm. Needs no ROS."""

from pathlib import Path

from teleop_common.run_info import TOPIC, RunInfo, info_from

__all__ = ["RunInfo", "info_from", "read_info"]

# Nodes are heard one by one as a run starts, so a bag's first description may lack some.
_NEEDED = {"mapper", "kinova_bridge"}


def read_info(path: Path) -> RunInfo | None:
    """As the run began. None for a bag of an earlier release, or of another program."""
    from emg_acquisition.files import salvage  # zstandard and rosbags are slow to import.
    from emg_acquisition.files.bag_storage import decoded

    best = None
    for _, _, message in decoded(salvage.records(path), [TOPIC]):
        info = info_from(message.data, f"{TOPIC} in {path}")
        if not best or info.parameters.keys() > best.parameters.keys():
            best = info
        if best.parameters.keys() >= _NEEDED:
            break
    return best
