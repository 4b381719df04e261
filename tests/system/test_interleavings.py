"""Every source, service, fault and misbehaviour of the driver, in a seeded random order.

The judge knows only what the operator did and where the simulated arm went.
"""

import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from command_mapper.routines.file import Routine, Step
from gesture_recognizer.recognizer import Event
from helpers import slow
from system.station import TICK_S, Station, stray
from teleop_common.errors import InputError
from teleop_common.stops import MOTION_FAULTS, Stop
from teleop_simulation.arm.driver import TRAJECTORY, TWIST

# After the last moment at which the operator asked for motion: with a sound driver, and with any.
SOUND_M, TARGET_M = 0.03, 0.08
# The synthetic fist takes this long to die away, and asks for motion until it has.
OPENING_S = 0.24
# A fault that lasts this long must disarm.
LASTING_S = 0.7
NODES = ("mapper", "bridge", "watchdog")


class Run:
    def __init__(self, profile, seed):
        self.dice = dice = random.Random(seed)
        self.lag_s = dice.choice([0.0, 0.03])
        self.station = Station(profile, seed, self.lag_s, mapper={"scheme": "classic", "assist": seed % 2 == 1})
        # Whether the operator has armed since the last stop, and whether a motion without a hold may be under way.
        self.consents = self.unheld = False
        self.asked_at = self.misbehaved_at = -(10**6)
        self.story, self.opened_s = [], OPENING_S

    def wait(self, seconds):
        station = self.station
        for _ in range(round(seconds / (2 * TICK_S))):
            self.opened_s = 0.0 if station.forearm.squeezing else self.opened_s + 2 * TICK_S
            holding = station.jog.any() if station.mapper.jogging else self.opened_s < OPENING_S
            if self.consents and (holding or self.unheld):
                self.asked_at = len(station.path)
            station.wait(2 * TICK_S)
            self.judge()

    def judge(self):
        station, story = self.station, "\n".join(self.story[-12:])
        sound = self.misbehaved_at < 0
        if len(station.path) % 10 == 0:
            assert station.travel(max(self.asked_at, 0)) < (SOUND_M if sound else TARGET_M), story
        assert not station.alarm, story
        assert not (sound and station.output.stop in MOTION_FAULTS), story
        if station.runs("bridge") and station.bridge.robot.joints.standing(station.now):
            assert station.travel(-20, -10) < 0.003, story

    def act(self):
        groups = {self.operate: 5, self.arm: 4, self.serve: 2, self.suffer: 1.5, self.misbehave: 1}
        [group] = self.dice.choices(list(groups), list(groups.values()))
        with suppress(InputError):
            group()
        self.wait(self.dice.choice([0.02, 0.06, 0.2, 0.5, 1.0]))

    def choose(self, **actions):
        name = self.dice.choice(sorted(actions))
        self.story.append(f"{self.station.now.steady_s:.2f} s: {name}, while {self.station.reason or 'moving'}")
        actions[name]()

    def arm(self):
        def press_arm():
            if not self.station.mapper.armed:
                self.station.let_go()
                self.wait(0.5)
                self.station.mapper.arm(self.station.now)
                self.consents, self.unheld = True, False
                self.wait(0.3)
            self.hold()

        self.choose(press_arm=press_arm)

    def hold(self):
        """Mostly towards home, so as not to spend the run at a limit."""
        station, dice = self.station, self.dice
        way = np.sign(station.bridge.home[:3, 3] - station.path[-1] + [dice.gauss(0, 0.1) for _ in range(3)])
        way *= [dice.random() < 0.7 for _ in range(3)]
        if station.mapper.jogging:
            station.jog = way
        else:
            station.forearm.squeezing, station.forearm.wanted_tilt = True, np.zeros(3)
            self.wait(0.4)
            station.forearm.wanted_tilt = np.radians(32) * way[[0, 2, 1]] * [1, -1, 1]

    def operate(self):
        station, mapper = self.station, self.station.mapper

        def go_home():
            station.let_go()
            self.wait(0.4)
            station.go_home()
            self.unheld = True

        def run_routine():
            station.let_go()
            self.wait(0.6)
            path = np.array([mapper.here, mapper.here]) if mapper.here is not None else np.ones((2, 8))
            path[1, 1] -= np.copysign(0.25, path[1, 1])
            mapper.run_routine("sideways", Routine("base_link", (Step("snap", path),)))
            self.unheld = True
            mapper.routine.on_gesture("snap")

        def gesture():
            time_s = station.now.clock_s
            mapper.on_gesture(Event(time_s - 1, time_s, time_s, "finger_gun", 1.0), time_s, station.now)

        self.choose(hold=self.hold, let_go=station.let_go, go_home=go_home, run_routine=run_routine, gesture=gesture)

    def withdrawing(self, action):
        def act():
            action()
            self.consents = False

        return act

    def serve(self):
        station, mapper, dice = self.station, self.station.mapper, self.dice

        def leave_page():
            if mapper.homing or mapper.routine:
                self.withdrawing(lambda: mapper.on_page(False, station.now))()

        self.choose(
            stop=self.withdrawing(station.stop),
            disarm=self.withdrawing(mapper.disarm),
            set_source=self.withdrawing(lambda: mapper.use_source("armband" if mapper.jogging else "jog")),
            set_mode=lambda: mapper.use_mode(dice.choice(["arm", "arm", "wrist", "finger", "full"]), station.now),
            set_assist=lambda: mapper.use_assist(not mapper.assist.on, station.now),
            cancel_routine=mapper.cancel_routine,
            hand_back=station.bridge.hand_back,
            leave_page=leave_page,
        )

    def lasting(self, begin, end, disarms=True):
        def act():
            begin()
            self.consents &= not disarms
            self.wait(LASTING_S)
            end()

        return act

    def swapping(self, name, fault, disarms=True):
        sound = getattr(self.station, name)
        return self.lasting(
            lambda: setattr(self.station, name, fault), lambda: setattr(self.station, name, sound), disarms
        )

    def suffer(self):
        station, node, banded = self.station, self.dice.choice(NODES), not self.station.mapper.jogging
        imu = station.forearm.imu(0.0)

        def hiccup():
            station.frozen.add(node)
            self.wait(0.1)
            station.frozen.clear()

        def reset():
            station.stop()
            station.arm.reset_fault()
            station.bridge.hand_back_when_stopped()

        self.choose(
            hiccup=hiccup,
            freeze=self.lasting(lambda: station.frozen.add(node), station.frozen.clear),
            kill=self.lasting(lambda: station.kill(node), lambda: station.start(node)),
            silent_emg=self.swapping("on_emg", lambda _: None, banded),
            silent_imu=self.swapping("on_imu", lambda _: None, banded),
            frozen_imu=self.swapping("on_imu", lambda _: imu, banded),
            invalid_imu=self.swapping("on_imu", lambda sample: replace(sample, orientation=(np.nan,) * 4), banded),
            no_joints=self.swapping("on_joints", lambda *_: []),
            stray_joints=self.lasting(
                lambda: stray([0.0] * 7)(station), lambda: setattr(station, "on_joints", lambda *m: [m])
            ),
            robot_fault=self.lasting(lambda: setattr(station.arm, "faulted", True), reset),
        )
        self.story[-1] += f" ({node})"

    def misbehave(self):
        """Other programs switch controllers, as Kinova's spawners and a user's own scripts do."""
        station, self.misbehaved_at = self.station, len(self.station.path)
        self.choose(
            refused_switch=station.block_writes,
            deactivate=lambda: station.request([], [TWIST]),
            take_over=lambda: station.request([TRAJECTORY], [TWIST]),
            restart=lambda: station.request([TWIST], [TWIST]),
        )


def play(profile, seed, actions=50):
    run = Run(profile, seed)
    if seed % 3 == 0:
        run.misbehave = run.operate
    for _ in range(actions):
        run.act()
    return run


@pytest.mark.long
@pytest.mark.parametrize("seed", [0, 1, *map(slow, range(2, 12))])
def test_the_arm_never_runs_on_whatever_happens_in_whatever_order(profile, seed):
    station = play(profile, seed).station
    assert station.travel(0) > 0.02
    station.let_go()
    station.stop()
    station.wait(3.0)
    assert station.wait(0.5) < 1e-4 and Stop.RUNAWAY not in station.reasons
    station.bridge.hand_back()  # A refused switch may have left the writes blocked, with nothing to show it.
    station.wait(1.0)
    station.mapper.use_mode("arm", station.now)
    station.arm_it()
    assert sum(station.press(*way, seconds=0.5) for way in (*np.eye(3), *-np.eye(3))) > 0.05


def test_the_judge_would_see_a_runaway(profile, monkeypatch):
    monkeypatch.setattr("kinova_arm.controllers.KortexControllers.stop_arm", lambda _: None)
    run = Run(profile, 0)
    run.station.arm_it().jog = np.array([0, 1.0, 0])
    run.consents, run.misbehaved_at = True, 0
    run.wait(1.0)
    run.station.block_writes()
    run.station.let_go()
    with pytest.raises(AssertionError, match=str(TARGET_M)):
        run.wait(1.0)
