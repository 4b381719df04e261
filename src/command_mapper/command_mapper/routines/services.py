"""The mapper's services for teaching and running routines."""

from pathlib import Path

from command_mapper.mapper import Mapper
from command_mapper.routines import Teaching
from command_mapper.routines.file import SUFFIX, Routine, load_routine, save_new_routine
from command_mapper.settings import MapperSettings
from teleop_common.errors import InputError
from teleop_common.folders import file_name
from teleop_common.node import TeleopNode


def offer_routines(node: TeleopNode, mapper: Mapper, settings: MapperSettings) -> None:
    """A name stands for a file in the folder of routines. One can also be run by its absolute path."""
    folder = settings.folder("routines")

    def teaching() -> Teaching:
        if not mapper.teaching:
            raise InputError("no routine is being taught")
        return mapper.teaching

    def teach() -> str:
        mapper.teach_routine()
        return "teaching: drive the first path, then end the step"

    def end_step(gesture: str) -> str:
        teaching().end_step(gesture, mapper.band.gestures)
        return f"step {len(teaching().steps)} is taught"

    async def save(name: str) -> str:
        taught, path = teaching(), folder / f"{file_name(name)}{SUFFIX}"
        await node.elsewhere(save_new_routine, Routine(settings.base_frame, taught.taught()), path)
        if mapper.teaching is taught:
            mapper.cancel_routine()
        return f"saved as {path}"

    async def run(name: str) -> str:
        path = Path(name) if Path(name).is_absolute() else folder / f"{file_name(name)}{SUFFIX}"
        interruptions, routine = mapper.interruptions, await node.elsewhere(load_routine, path)
        if mapper.interruptions != interruptions:
            raise InputError(f"{path.stem} was not started, since a stop came while it was being read")
        mapper.run_routine(path.stem, routine)
        return f"waiting for {routine.steps[0].gesture}"

    def cancel() -> str:
        mapper.cancel_routine()
        return "cancelled"

    node.offer("teach_routine", teach)
    node.offer_named("end_step", end_step)
    node.offer_slow("save_routine", save)
    node.offer_slow("run_routine", run)
    node.offer("cancel_routine", cancel)
