"""What the menu offers just now. Each choice makes the same call as its service, and meets the same refusals."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from command_mapper.axes import NONE
from command_mapper.mapper import Mapper
from command_mapper.modes import Mode
from teleop_common.errors import InputError
from teleop_common.stops import Stop
from teleop_common.timing import Instant

CLOSE, ARM, DISARM, CALIBRATE, HOME = "Close the menu", "Arm", "Disarm", "Calibrate", "Go home"
RESET, STAY, CONFIRM = "Reset the robot's fault", "No, stay disarmed", "Yes, arm"
# Each mode's name on the page, and its axes.
_WORDS = {
    Mode.ARM: ("Move", ("forward and back", "left and right", "up and down")),
    Mode.WRIST: ("Turn", ("roll", "tip up and down", "left and right")),
    Mode.FINGER: ("Grip", ("open and close",)),
}


@dataclass(frozen=True)
class Choice:
    text: str
    # Returns its result as a sentence, or raises InputError.
    act: Callable[[Instant], str]
    closes: bool = True
    # The service that it stands for and its argument, for the record. An errand is recorded where it is served.
    call: tuple[str, str] | None = None


@dataclass(frozen=True)
class Errands:
    """What the mapper cannot do by itself. The two calls return at once, and the menu is told the reply later."""

    routines: Callable[[], Sequence[str]]
    run_routine: Callable[[str], None]
    reset_fault: Callable[[], None]
    # Takes the service that a choice stood for, its argument, whether it was done, and the result.
    record: Callable[[str, str, bool, str], None] = lambda *_: None


class Choices:
    def __init__(self, mapper: Mapper, errands: Errands) -> None:
        self._mapper, self._errands = mapper, errands
        self._routines: Sequence[str] = ()
        # ARM while it asks whether to arm, and CALIBRATE while it waits for the tilt.
        self.asking = ""

    def look_for_routines(self) -> None:
        self._routines = self._errands.routines()

    def offered(self) -> list[Choice]:
        """The first does nothing, so that a hold by chance does nothing."""
        if self._mapper.armed:
            self.asking = ""
        if self.asking == CALIBRATE:
            return []
        if self.asking == ARM:
            return [Choice(STAY, partial(self._ask, ""), closes=False), Choice(CONFIRM, self._arm, call=("arm", ""))]
        return [Choice(CLOSE, lambda _: ""), *(self._while_armed() if self._mapper.armed else self._while_disarmed())]

    def _while_disarmed(self) -> Iterator[Choice]:
        if (stop := self._mapper.bridge_stop) and stop.word == Stop.ROBOT_FAULT.word:
            yield Choice(RESET, self._reset, closes=False)
        yield Choice(ARM, partial(self._ask, ARM), closes=False)
        if self._mapper.band.has_direction:
            yield Choice(CALIBRATE, partial(self._ask, CALIBRATE), closes=False)

    def _while_armed(self) -> Iterator[Choice]:
        mapper = self._mapper
        if routine := mapper.routine:
            text = f"Start step {routine.done + 1} of {len(routine.steps)}"
            yield Choice(text, self._start_step, call=("start_step", ""))
            yield Choice("Cancel the routine", self._cancel_routine, call=("cancel_routine", ""))
        else:
            yield from self._modes()
            if mapper.home is not None:
                yield Choice(HOME, self._go_home, call=("go_home", ""))
            for name in () if mapper.teaching else self._routines:
                yield Choice(f"Routine: {name}", partial(self._run, name), closes=False)
        yield Choice(DISARM, self._disarm, call=("disarm", ""))

    def _modes(self) -> Iterator[Choice]:
        """In the direct scheme the posture chooses the job, so only its axes are left to choose."""
        modes = self._mapper.modes
        for mode, pages in modes.pages.items():
            name, axes = _WORDS[mode]
            for number, page in enumerate(pages if pages[1:] or not self._mapper.band.direct else ()):
                driven = ", ".join(words for words, tilt in zip(axes, page, strict=True) if tilt != NONE)
                text = f"{name}: {driven}" if pages[1:] else name
                yield Choice(
                    text, partial(self._turn_to, mode, number, text), call=("turn_to", f"{mode.value} {number}")
                )
        speed = "full" if modes.slow else "half"
        yield Choice(f"{speed.capitalize()} speed", partial(self._use_speed, speed), call=("set_mode", speed))

    def _ask(self, question: str, now: Instant) -> str:
        self.asking = question
        return ""

    def _arm(self, now: Instant) -> str:
        self.asking = ""
        self._mapper.arm(now)
        return "Armed."

    def _disarm(self, now: Instant) -> str:
        self._mapper.disarm()
        return "Disarmed."

    def _reset(self, now: Instant) -> str:
        self._errands.reset_fault()
        return "A reset was asked for. Arm once the fault has cleared."

    def _turn_to(self, mode: Mode, page: int, text: str, now: Instant) -> str:
        self._mapper.use_mode(mode.value, now)
        self._mapper.modes.turn_to(mode, page)
        return f"{text}."

    def _use_speed(self, speed: str, now: Instant) -> str:
        self._mapper.use_mode(speed, now)
        return f"{speed.capitalize()} speed."

    def _go_home(self, now: Instant) -> str:
        assert self._mapper.home is not None
        self._mapper.go_home(self._mapper.home, now)
        return "Going home. Holding the clutch stops it."

    def _run(self, name: str, now: Instant) -> str:
        self._errands.run_routine(name)
        return f"The routine is {name}."

    def _start_step(self, now: Instant) -> str:
        assert self._mapper.routine
        if ignored := self._mapper.routine.start_step():
            raise InputError(ignored.why)
        return "The step was started. Holding the clutch stops it."

    def _cancel_routine(self, now: Instant) -> str:
        self._mapper.cancel_routine()
        return "The routine is cancelled."
