import numpy as np

from command_mapper.mapper import Mapper
from command_mapper.menu import Menu
from command_mapper.menu.choices import Errands
from command_mapper.settings import MapperSettings
from gesture_recognizer.recognizer import Arbiter
from helpers import at
from teleop_common.signals import EmgBlock
from teleop_common.stops import Reported
from teleop_simulation.person.forearm import Forearm


class Wearer:
    """The synthetic forearm, the recogniser and the mapper, on a clock that the test turns."""

    def __init__(self, profile, seed=2, live=False, on_emg=None, rate_hz=200.0, forearm=None, **settings):
        self.profile, self.live, self.rate_hz = profile, live, rate_hz
        self.forearm, self.mapper = forearm or Forearm(seed), Mapper(MapperSettings(**settings), profile)
        # The menu's saved routines, the errands that it has asked for, and its buzzes.
        self.routines, self.asked, self.buzzes = {}, [], []
        errands = Errands(lambda: list(self.routines), self._run, lambda: self.asked.append("reset_fault"))
        self.menu = Menu(self.mapper, errands, lambda: self.buzzes.append(self.time_s))
        # `on_joy` gives the switch's messages of one step, each as buttons, sender and stamp.
        self.pressing = False
        self.on_joy = lambda stamp_s: [([self.pressing], "joy", stamp_s)] * (self.index % 12 == 0)
        self.segmenter, self.arbiter = profile.segmenter(), Arbiter()
        self.time_s, self.index, self.clock_error_s, self.delay_s = 0.0, 0, 0.0, 0.0
        # Each may change a signal, or return None to lose it.
        self.on_emg = self.on_imu = lambda signal: signal
        self.on_emg = on_emg or self.on_emg
        self.bridge_says = ""
        self.wait(0.7)

    @property
    def now(self):
        return at(self.time_s, self.clock_error_s)

    @property
    def state(self):
        return self.mapper.modes.mode.value, self.mapper.modes.speed_scale

    @property
    def reason(self):
        return self.command.stop.word if self.command.stop else ""

    def _run(self, name):
        self.mapper.run_routine(name, self.routines[name])

    def wait(self, seconds):
        """The velocity at every 20 ms."""
        velocities = []
        for _ in range(round(seconds / 0.02)):
            self.time_s += 0.02
            now, mapper = self.now, self.mapper
            stamp_s = now.clock_s - self.delay_s
            if self.bridge_says is not None:
                mapper.on_arm_state(Reported(self.bridge_says) if self.bridge_says else None, now)
            for message in self.on_joy(stamp_s) if mapper.band.switch else []:
                mapper.on_switch(*message, now)
            if (imu := self.on_imu(self.forearm.imu(0.02))) is not None:
                mapper.on_imu(imu, stamp_s, now)
            if (samples := self.on_emg(self.forearm.emg(4))) is not None:
                block = EmgBlock(self.index, samples, self.rate_hz)
                mapper.on_emg(block, stamp_s, self.live, now)
                for segment in self.segmenter.push(block) if samples.shape[1] == 8 else []:
                    if self.arbiter.wants(segment):
                        mapper.on_gesture(self.arbiter.decide(segment, self.profile.classify(segment)), stamp_s, now)
            self.index += round(0.02 * self.rate_hz)
            if mapper.settings.menu:
                self.menu.step(now)
            self.command = mapper.step(now)
            velocities.append(self.command.velocity)
        return np.array(velocities)

    def arm(self):
        self.mapper.arm(self.now)
        return self

    def hold(self, held=True):
        """The clutch, whichever it is."""
        if self.mapper.band.switch:
            self.pressing = held
        else:
            self.forearm.squeezing = held

    def steer(self, *degrees, seconds=1.5):
        self.hold()
        self.wait(0.6)
        self.forearm.wanted_tilt = np.radians(degrees)
        return self.wait(seconds)

    def relax(self, seconds=1.5):
        self.hold(False)
        self.forearm.wanted_tilt = np.zeros(3)
        return self.wait(seconds)

    def knock(self, holds=(0.6, 0.6, 2.0)):
        return np.vstack([part for held_s in holds for part in (self.hold() or self.wait(held_s), self.relax(0.5))])

    def select(self, text):
        """Steps through the open menu by swinging right."""
        self.hold()
        velocities = [self.wait(0.5)]
        while (shown := self.menu.shown).items[shown.selected] != text:
            assert text in shown.items and len(velocities) < 200
            self.forearm.wanted_tilt = np.radians([0, 0, -25])
            velocities.append(self.wait(0.1))
        self.forearm.wanted_tilt = np.zeros(3)
        return np.vstack([*velocities, self.wait(0.3), self.relax(0.6)])

    def choose(self, text):
        """Through the menu, which it opens if need be."""
        opening = [] if self.mapper.menu_open else [self.knock()]
        return np.vstack([*opening, self.select(text), self.knock([2.0])])

    def gesture(self, label):
        self.forearm.start_gesture(label)
        return self.wait(2.2)
