"""The papers' methods through the live service."""

import pytest
from gesture_msgs.srv import Named

import myoteleop
from helpers import SAMPLES
from teleop_bench.rig import Rig

SHORT_BUZZ = b"\x03\x01\x01"


@pytest.mark.slow
def test_each_method_is_loaded_without_a_restart_and_recognises_live(tmp_path, takes):
    myoteleop.save_profile(myoteleop.train(takes, segmenter="trigger"), tmp_path / "trigger")
    with Rig() as rig:
        observer, forearm = rig.observer, rig.myo.forearm
        clients = [
            observer.node.create_client(Named, f"{n}/load_profile") for n in ("classifier", "segmenter", "mapper")
        ]

        def load(path):
            return [observer.ask(client, Named.Request(name=str(path)), 30).success for client in clients]

        def recognised(label):
            observer.gestures.clear()
            forearm.start_gesture(label)
            return observer.wait(4, lambda: label in [gesture.label for gesture in observer.gestures])

        rig.arm()
        assert load(tmp_path / "none") == [False] * 3
        observer.wait(0.2)
        assert not observer.teleop.armed
        for path in sorted(SAMPLES.glob("format-1-*.profile")):
            assert load(path) == [True] * 3
            observer.wait(0.8)
            assert recognised("flexion"), path

        assert load(tmp_path / "trigger") == [True] * 3
        observer.wait(0.5)
        rig.myo.commands.clear()
        forearm.squeezing = True
        observer.wait(0.6)
        forearm.squeezing = False
        rig.need("the buzz", lambda: SHORT_BUZZ in rig.myo.commands)
        assert recognised("snap")
