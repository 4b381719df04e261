"""The mapper's services for teaching and running routines."""

from command_mapper.mapper import Mapper
from command_mapper.routines import BY_MENU, Teaching
from command_mapper.routines.file import SUFFIX, Routine, load_routine, routine_path, save_new_routine
from command_mapper.settings import MapperSettings
from teleop_common.errors import InputError
from teleop_common.folders import file_name
from teleop_common.node import TeleopNode
from teleop_common.worker import call_in_process


def offer_routines(node: TeleopNode, mapper: Mapper, settings: MapperSettings) -> None:
    """A name stands for a file in the folder of routines. One can also be run by its absolute path."""
    folder = settings.folder("routines")
    # A file may take a second to read or write, which the control loop cannot wait for.
    files = node.sideline(f"_{node.get_name()}_files")

    def teaching() -> Teaching:
        if not mapper.teaching:
            raise InputError("no routine is being taught")
        return mapper.teaching

    def teach() -> str:
        mapper.teach_routine()
        return "teaching: drive the first path, then end the step"

    def end_step(gesture: str) -> str:
        teaching().end_step(gesture, [*mapper.band.gestures, *[BY_MENU] * mapper.settings.menu])
        return f"step {len(teaching().steps)} is taught"

    def save(name: str) -> str:
        path, taught = folder / f"{file_name(name)}{SUFFIX}", files.in_main(teaching)
        call_in_process(save_new_routine, Routine(settings.base_frame, files.in_main(taught.taught)), path)
        files.in_main(end_teaching, taught)
        return f"saved as {path}"

    def end_teaching(saved: Teaching) -> None:
        if mapper.teaching is saved:
            mapper.cancel_routine()

    def run(name: str) -> str:
        path = routine_path(folder, name)
        interruptions, routine = mapper.interruptions, call_in_process(load_routine, path)
        return files.in_main(start, path.stem, routine, interruptions)

    def start(name: str, routine: Routine, interruptions: int) -> str:
        if mapper.interruptions != interruptions:
            raise InputError(f"{name} was not started, since a stop came while it was being read")
        mapper.run_routine(name, routine)
        return f"waiting for {routine.steps[0].gesture}"

    def cancel() -> str:
        mapper.cancel_routine()
        return "cancelled"

    node.offer("teach_routine", teach)
    node.offer_named("end_step", end_step)
    node.offer_named("save_routine", save, on=files)
    node.offer_named("run_routine", run, on=files)
    node.offer("cancel_routine", cancel)
