"""Real EMG and real radio, through the virtual dongle and the real nodes."""

import math
from itertools import chain

import pytest
from diagnostic_msgs.msg import DiagnosticArray

from gesture_recognizer.profile.file import save_profile
from gesture_recognizer.training import train
from teleop_bench.people import TARGET_S, lateness, pick_up
from teleop_bench.rig import Rig
from teleop_simulation.band.radio import Passage, RadioMyo, end_to_end, perfect, read_arrivals
from teleop_simulation.person.spliced import Person


@pytest.fixture(scope="module")
def arrivals(shared):
    return read_arrivals(shared / "data/arrivals.npz")


@pytest.mark.slow
def test_a_real_persons_emg_lifts_the_object_and_each_release_stops_the_arm(real_holds, arrivals):
    outcome = pick_up(Person(real_holds["p02"]), end_to_end(arrivals.values()))
    assert outcome.latest_s <= TARGET_S, outcome
    assert outcome.lifted and outcome.holds >= 4, outcome


def test_motion_after_a_hold_or_without_one_is_measured():
    holds = [(1, 2), (5, 6)]
    assert lateness([(1.5, True), (2.1, True), (2.7, False), (5.5, True), (5.9, False)], holds) == pytest.approx(0.7)
    assert lateness([(0.5, True), (0.6, False)], holds) == lateness([(5.5, True)], holds) == math.inf


@pytest.mark.slow
def test_real_loss_does_not_stop_the_arm_and_a_real_backlog_does(arrivals):
    def excerpt(name, start_s, end_s):
        part = {kind: times[(times > start_s) & (times < end_s)] - start_s for kind, times in arrivals[name].items()}
        later = (Passage(p.taken_s + end_s - start_s, p.stream, p.taken_s + end_s - start_s) for p in perfect())
        return chain(end_to_end([part]), later)

    with Rig(myo=RadioMyo(perfect())) as rig:
        rig.drive()
        rig.myo.play(excerpt("088", 9, 15))
        assert not rig.observer.wait(6.5, lambda: not rig.observer.teleop.armed), rig.log
        rig.myo.play(excerpt("076", 32, 36))
        began_s = rig.myo.time_s
        assert rig.observer.wait(5, lambda: not rig.observer.teleop.armed)
        # The backlog passes 130 ms a second into the excerpt, and peaks after 1.85 s.
        assert 0.8 < rig.myo.time_s - began_s < 1.6


@pytest.mark.slow
def test_a_profile_without_squeezes_says_so_when_it_is_loaded_to_drive(takes, tmp_path):
    save_profile(train([take for take in takes if take.label != "squeeze"]).profile, tmp_path / "p")
    with Rig(profile=str(tmp_path / "p")) as rig:
        said = []
        rig.observer.listen(DiagnosticArray, "/diagnostics", lambda m: said.extend(v.value for v in m.status[0].values))
        rig.need("the warning", lambda: any("goes by force alone" in value for value in said))
        assert "no usable takes labelled 'squeeze'" in rig.log
