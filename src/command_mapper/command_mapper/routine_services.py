"""The mapper's services for teaching and running routines."""

from __future__ import annotations

from pathlib import Path

from command_mapper.mapper import Mapper
from command_mapper.routine_file import SUFFIX, load_routine, save_routine
from teleop_common.errors import InputError
from teleop_common.folders import file_name, made
from teleop_common.node import TeleopNode


def offer_routines(node: TeleopNode, mapper: Mapper, folder: Path) -> None:
    """A name stands for a file in `folder`. A routine can also be run by its absolute path."""
    routines = mapper.routines

    def teach() -> str:
        routines.teach()
        return "teaching: drive the first path, then end the step"

    def end_step(gesture: str) -> str:
        routines.end_step(gesture, mapper.gestures)
        return f"step {len(routines.steps)} is taught"

    def save(name: str) -> str:
        routine, path = routines.taught(), made(folder) / f"{file_name(name)}{SUFFIX}"
        if path.exists():
            raise InputError(f"{path} exists; choose another name")
        save_routine(routine, path)
        routines.cancel()
        return f"saved as {path}"

    def run(name: str) -> str:
        path = Path(name) if Path(name).is_absolute() else folder / f"{file_name(name)}{SUFFIX}"
        mapper.run_routine(path.stem, load_routine(path))
        return f"waiting for {routines.steps[0].gesture}"

    def cancel() -> str:
        mapper.cancel_routine()
        return "cancelled"

    node.offer("teach_routine", teach)
    node.offer_named("end_step", end_step)
    node.offer_named("save_routine", save)
    node.offer_named("run_routine", run)
    node.offer("cancel_routine", cancel)
