import numpy as np

from command_mapper.mapper import Mapper
from command_mapper.settings import MapperSettings
from gesture_recognizer.recognizer import Arbiter
from helpers import at
from teleop_common.signals import EmgBlock
from teleop_common.stops import Reported
from teleop_simulation.person.forearm import Forearm


class Wearer:
    """The synthetic forearm, the recogniser and the mapper, on a clock that the test turns."""

    def __init__(self, profile, seed=2, live=False, on_emg=None, rate_hz=200.0, **settings):
        self.profile, self.live, self.rate_hz = profile, live, rate_hz
        self.forearm, self.mapper = Forearm(seed), Mapper(MapperSettings(**settings), profile)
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

    def wait(self, seconds):
        """The velocity at every 20 ms."""
        velocities = []
        for _ in range(round(seconds / 0.02)):
            self.time_s += 0.02
            now, mapper = self.now, self.mapper
            stamp_s = now.clock_s - self.delay_s
            if self.bridge_says is not None:
                mapper.on_arm_state(Reported(self.bridge_says) if self.bridge_says else None, now)
            if (imu := self.on_imu(self.forearm.imu(0.02))) is not None:
                mapper.on_imu(imu, stamp_s, now)
            if (samples := self.on_emg(self.forearm.emg(4))) is not None:
                block = EmgBlock(self.index, samples, self.rate_hz)
                mapper.on_emg(block, stamp_s, self.live, now)
                for segment in self.segmenter.push(block) if samples.shape[1] == 8 else []:
                    if self.arbiter.wants(segment):
                        mapper.on_gesture(self.arbiter.decide(segment, self.profile.classify(segment)), stamp_s, now)
            self.index += round(0.02 * self.rate_hz)
            self.command = mapper.step(now)
            velocities.append(self.command.velocity)
        return np.array(velocities)

    def arm(self):
        self.mapper.arm(self.now)
        return self

    def steer(self, *degrees, seconds=1.5):
        self.forearm.squeezing = True
        self.wait(0.6)
        self.forearm.wanted_tilt = np.radians(degrees)
        return self.wait(seconds)

    def relax(self, seconds=1.5):
        self.forearm.squeezing, self.forearm.wanted_tilt = False, np.zeros(3)
        return self.wait(seconds)

    def gesture(self, label):
        self.forearm.start_gesture(label)
        return self.wait(2.2)
