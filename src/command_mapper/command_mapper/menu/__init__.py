"""The hands-free menu, worked by the person's own clutch and one tilt. Nothing moves while it is open.

A hold with a tilt steps through the items. A hold without one chooses, and the choice is carried out when the hand has
let go, so that hold never drives.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from command_mapper.mapper import Mapper
from command_mapper.menu.choices import ARM, CALIBRATE, Choice, Choices, Errands
from command_mapper.menu.knock import Knock
from command_mapper.settings import TILTS
from teleop_common.errors import InputError
from teleop_common.stops import Stop, explain
from teleop_common.timing import Instant

# A tilt steps once it is this share of the way from the dead zone to the end of the person's range, and then again
# after each of these times. A calibrating tilt is held for as long.
STEP_SHARE, STEP_S = 0.4, 0.9
# A still hold chooses after the first time. Unless the hand lets go within the second after that, nothing is done.
CHOOSE_S, LET_GO_S = 1.5, 3.0
# With no hold for this long it closes, and the last result is no longer shown. It never closes by itself while armed,
# since a tilt that was meant for it would then drive.
UNUSED_S = 20.0
# The tilts that may work it, best first, each with the sign that steps on. A swing is right even before calibrating.
_STEPPING = {
    "yaw": (-1, "swing right or left"),
    "pitch": (1, "lower or raise your hand"),
    "roll": (1, "roll either way"),
}
_CALIBRATING = {"pitch": (-1, "raise your hand"), "roll": (1, "roll clockwise")}


@dataclass(frozen=True)
class Shown:
    open: bool = False
    items: tuple[str, ...] = ()
    selected: int = 0
    prompt: str = ""


@dataclass
class _Hold:
    began_s: float
    # Whether it has left the dead zone; and whether it has done its job or been spoilt, and so does no more.
    tilted: bool = False
    spent: bool = False
    # Which way it is now tilted far enough to step, and when it last stepped or got there.
    way: int = 0
    stepped_s: float = 0.0


def _sentence(reason: str) -> str:
    """Of a refusal or an explained stop, without the stop's name."""
    word, _, meaning = reason.partition(": ")
    text = meaning if word.upper() in Stop.__members__ else reason
    return f"{text[:1].upper()}{text[1:]}."


class Menu:
    """For the settings that the mapper has now. Step it before each step of the mapper."""

    def __init__(self, mapper: Mapper, errands: Errands, buzz: Callable[[], None]) -> None:
        self._mapper, self._choices, self._buzz, self._knock = mapper, Choices(mapper, errands), buzz, Knock()
        s, self._record = mapper.settings, errands.record
        self._tilts, self._dead = s.usable_tilts, math.radians(s.dead_zone_deg)
        # By the smaller of a tilt's two ranges, since which is which may not be known yet.
        self._far = {t: self._dead + STEP_SHARE * (math.radians(min(s.range_deg(t))) - self._dead) for t in self._tilts}
        self._stepping = next(tilt for tilt in _STEPPING if tilt in self._tilts)
        self._calibrating = next((tilt for tilt in _CALIBRATING if tilt in self._tilts), "")
        self._press = "press" if mapper.band.switch else "squeeze"
        self._hold: _Hold | None = None
        self._offered: list[Choice] = []
        # The selected item's text, since the list may change meanwhile; and when it was chosen, until it is done.
        self._selected = self._result = ""
        self._chosen_s: float | None = None
        self._used_s, self._interruptions = -math.inf, mapper.interruptions

    def step(self, now: Instant) -> None:
        mapper, band = self._mapper, self._mapper.band
        trusted = not mapper.jogging and band.problem(now) in (None, Stop.NEEDS_DIRECTION)
        self._follow_clutch(now.steady_s)
        if not trusted or mapper.interruptions != self._interruptions:
            self._interruptions = mapper.interruptions
            self._start_over()
        self._list()
        if trusted and not band.pause(now):
            if self._chosen_s is not None:
                self._await_release(self._chosen_s, now)
            elif self._hold and not self._hold.spent and band.neutral.tilt:
                self._judge(self._hold, now.steady_s)
        if now.steady_s - self._used_s > UNUSED_S and band.hand.held is None:
            mapper.menu_open, self._result = mapper.menu_open and mapper.armed, ""

    def hear(self, refusal: str) -> None:
        """Of an errand."""
        self._result = f"Not done. {_sentence(refusal)}"

    def _start_over(self) -> None:
        """After any stop, nothing that was begun before it counts."""
        self._knock.spoil()
        self._selected, self._chosen_s, self._choices.asking = "", None, ""
        if self._hold:
            self._hold.spent = True

    def _list(self) -> None:
        self._offered = self._choices.offered() if self._mapper.menu_open else []
        if all(choice.text != self._selected for choice in self._offered):
            self._selected, self._chosen_s = self._offered[0].text if self._offered else "", None
            if self._hold and self._mapper.menu_open and self._offered:  # It was not meant for this item.
                self._hold.spent = True

    @property
    def _index(self) -> int:
        return next((n for n, choice in enumerate(self._offered) if choice.text == self._selected), 0)

    def _follow_clutch(self, time_s: float) -> None:
        """Only the fist or the switch counts, and not the direct scheme's other postures."""
        held, hold = self._mapper.band.hand.held == 0, self._hold
        if held and not hold:
            self._hold = _Hold(time_s, spent=self._chosen_s is not None)
            self._knock.begin_hold(time_s)
        elif hold and not held:
            self._hold = None
            self._knock.end_hold(math.inf if hold.spent else time_s - hold.began_s, time_s)
        if held and self._mapper.menu_open:
            self._used_s = time_s

    def _judge(self, hold: _Hold, time_s: float) -> None:
        neutral = self._mapper.band.neutral
        angles = dict(zip(TILTS, neutral.angles, strict=True))
        if not (neutral.tilt and neutral.tilt.steerable):
            hold.spent = True
        elif not self._mapper.menu_open:
            hold.spent = not self._mapper.standing or any(abs(angles[tilt]) > self._dead for tilt in self._tilts)
            if not hold.spent and self._knock.completed_by(time_s - hold.began_s):
                self._open(time_s)
        elif self._choices.asking == CALIBRATE:
            self._calibrate(hold, angles[self._calibrating], time_s)
        else:
            self._step_or_choose(hold, angles[self._stepping], time_s)

    def _open(self, time_s: float) -> None:
        self._mapper.menu_open, self._result, self._used_s = True, "", time_s
        self._start_over()
        self._choices.look_for_routines()
        self._list()
        self._buzz()

    def _way(self, tilt: str, angle: float, before: int) -> int:
        """It stays tilted until it has come back by more than a tremor could take it, and into the dead zone."""
        if angle * before > min(self._far[tilt] - self._dead, self._dead):
            return before
        return int(math.copysign(1, angle)) if abs(angle) > self._far[tilt] else 0

    def _step_or_choose(self, hold: _Hold, angle: float, time_s: float) -> None:
        before, hold.way = hold.way, self._way(self._stepping, angle, hold.way)
        hold.tilted |= abs(angle) > self._dead
        if hold.way and (hold.way != before or time_s - hold.stepped_s >= STEP_S):
            number = (self._index + hold.way * _STEPPING[self._stepping][0]) % len(self._offered)
            self._selected, hold.stepped_s = self._offered[number].text, time_s
            self._buzz()
        elif not hold.tilted and time_s - hold.began_s >= CHOOSE_S:
            self._chosen_s, hold.spent = time_s, True
            self._buzz()

    def _calibrate(self, hold: _Hold, angle: float, time_s: float) -> None:
        """By a tilt in a known direction, since not everyone can point the forearm up."""
        before, hold.way = hold.way, self._way(self._calibrating, angle, hold.way)
        if hold.way != before:
            hold.stepped_s = time_s
        elif hold.way and time_s - hold.stepped_s >= STEP_S:
            self._mapper.band.settle_direction(as_measured=hold.way == _CALIBRATING[self._calibrating][0])
            self._start_over()
            self._result = "Calibrated."
            self._record("calibrate_direction", "", True, self._result)
            self._list()
            self._buzz()

    def _await_release(self, chosen_s: float, now: Instant) -> None:
        if now.steady_s - chosen_s > LET_GO_S:
            self._chosen_s, self._result = None, "Nothing was chosen, since the hand did not let go."
        elif self._mapper.band.hand.relaxed:
            choice, self._selected, self._chosen_s = self._offered[self._index], "", None
            try:
                self._result, done = choice.act(now), True
                self._mapper.menu_open = not choice.closes
            except InputError as refusal:
                self.hear(str(refusal))
                done = False
            if choice.call:
                self._record(*choice.call, done, self._result)
            self._list()

    @property
    def shown(self) -> Shown:
        items = tuple(choice.text for choice in self._offered if self._mapper.menu_open)
        prompt = " ".join(filter(None, self._prompt()))
        return Shown(self._mapper.menu_open, items, self._index if items else 0, prompt)

    def _prompt(self) -> list[str]:
        mapper, press = self._mapper, self._press
        if mapper.jogging:
            return ["The menu is off while the jog panel drives."]
        if not mapper.menu_open:
            return [self._result, f"For the menu, {press} twice briefly, then {press} and hold still."]
        if self._chosen_s is not None:
            return [f"Let go to choose: {self._selected}."]
        if self._choices.asking == CALIBRATE:
            return [f"To calibrate, {press} and hold, then {_CALIBRATING[self._calibrating][1]} until the band buzzes."]
        stop = mapper.standing
        why = _sentence(explain(stop.word)) if stop and stop not in (Stop.DISARMED, Stop.MENU_OPEN) else ""
        why = why if mapper.hindered or not why else f"The last stop is over, and it can be armed. Its cause was: {why}"
        question = "Arm only if everyone is clear of the robot." * (self._choices.asking == ARM)
        how = f"Hold and {_STEPPING[self._stepping][1]} to step. Let go, then hold still to choose."
        return [self._result or ("" if mapper.armed else why), question, how]
