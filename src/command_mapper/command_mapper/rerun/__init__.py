"""Does to a mapper again what was done to it in a recorded run. A live replay and a comparison both use this."""

import math
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from command_mapper.band import DIRECTIONS
from command_mapper.mapper import Mapper
from command_mapper.modes import Mode
from command_mapper.rerun.script import Cue, Script
from command_mapper.routines.file import load_routine
from command_mapper.settings import MapperSettings
from gesture_recognizer.recognizer import Event
from teleop_common.errors import InputError
from teleop_common.stops import Reported
from teleop_common.timing import Instant

# A call that the run took may come a moment too soon in a replay, as before the hand has let go. It is then tried
# again for this long. Arming is tried until the run was next disarmed.
PATIENCE_S = 1.0
_STARTING = ("arm", "go_home", "run_routine", "start_step")
_STOPPING = ("disarm", "stop")


class Rerun:
    """`elsewhere` makes a call of another node, given the service and its argument."""

    def __init__(self, mapper: Mapper, script: Script, elsewhere: Callable[[str, str], None]) -> None:
        self._mapper, self._script, self._elsewhere = mapper, script, elsewhere
        self._coming = deque(script.cues)
        self._refused: list[Cue] = []
        self._hindrance = ""
        # Files are read now, since reading one would hold the control loop up.
        profiles = {cue.argument for cue in script.cues if cue.action in ("load_profile", "learn")}
        self.profiles = {path: mapper.settings.load_profile(path) for path in profiles}
        routines = {cue.argument[1] for cue in script.cues if cue.action == "run_routine"}
        self._routines = {path: load_routine(Path(path)) for path in routines}

    def heeds(self, event: Event, time_s: float) -> bool:
        """Of a gesture that arrives at this time."""
        return time_s - (event.decided - event.start) >= self._script.heed_from_s

    def until(self, time_s: float, now: Instant) -> list[Cue]:
        """Carries out all that is due, and returns what was done. Call it before each step of the mapper."""
        due = [cue for cue in self._refused if cue.action == "arm" or time_s - cue.time_s < PATIENCE_S]
        while self._coming and self._coming[0].time_s <= time_s:
            due.append(self._coming.popleft())
        self._refused, done = [], []
        for cue in due:
            if cue.action in _STOPPING:
                self._refused = [each for each in self._refused if each.action not in _STARTING]
            try:
                self._do(cue.action, cue.argument, now.clock_s - (time_s - cue.time_s) / self._script.speed, now)
                done.append(cue)
            except InputError:
                self._refused.append(cue)
        if self._hindrance and self._mapper.armed:  # A wake sequence has armed it, where the run's could not.
            self._mapper.on_stop(Reported(self._hindrance))
        return done

    def _do(self, action: str, argument: Any, stamp_s: float, now: Instant) -> None:
        mapper = self._mapper
        match action:
            case "arm":
                self._hindrance = ""
                mapper.arm(now)
            case "disarm":
                mapper.disarm()
            case "stop":
                mapper.on_stop(Reported(argument))
            case "hinder":
                self._hindrance = argument
            case "set_source":
                mapper.use_source(argument)
            case "set_mode":
                mapper.use_mode(argument, now)
            case "set_scheme":
                mapper.use_scheme(argument)
            case "set_assist":
                mapper.use_assist(argument == "on", now)
            case "use_settings":
                mapper.use_settings(MapperSettings.from_mapping(argument))
            case "direction":
                mapper.band.direction = DIRECTIONS[argument]
            case "modes":
                self._restore_modes(*argument)
            case "turn_to":
                mode, page = Mode(argument[0]), argument[1]
                mapper.modes.turn_to(mode, page % len(mapper.modes.pages[mode]))
            case "menu":
                mapper.menu_open = argument
            case "jog" if mapper.jogging:
                mapper.jog.press(np.array(argument), stamp_s, now)
            case "interrupt_jog":
                mapper.jog.press(np.full(3, math.nan), stamp_s, now)
            case "switch":
                mapper.on_switch(argument, "recorded", stamp_s, now)
            # A bag has goals of any other frame twice: as they came, and as the mapper placed them.
            case "goals" if argument[0] == mapper.settings.base_frame or not len(argument[1]):
                mapper.assist.take_goals(np.reshape(argument[1], (-1, 7)), argument[0], stamp_s, now)
            case "go_home":
                mapper.go_home(np.array(argument), now)
            case "run_routine":
                mapper.run_routine(argument[0], self._routines[argument[1]])
            case "start_step" if mapper.routine and not mapper.routine.follower:
                mapper.routine.start_step()
            case "cancel_routine":
                mapper.cancel_routine()
            case "load_profile":
                mapper.use_profile(self.profiles[argument])
                self._elsewhere("classifier/load_profile", argument)
                self._elsewhere("segmenter/load_profile", argument)
            case "learn":
                self._elsewhere("classifier/load_profile", argument)
            case "load_scene":
                self._elsewhere("load_scene", argument)

    def _restore_modes(self, mode: str, slow: bool, tilts: list[str]) -> None:
        """`tilts` has the tilt that drove each of the seven axes, which tells each mode's page."""
        modes, pages = self._mapper.modes, {}
        for each, part in zip(Mode, (tilts[:3], tilts[3:6], tilts[6:]), strict=True):
            pages[each] = next((n for n, page in enumerate(modes.pages[each]) if list(page) == part), 0)
        modes.restore((Mode(mode), slow, pages))
