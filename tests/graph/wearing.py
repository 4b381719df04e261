"""What the wearer of a rig's virtual band does."""


def gesture(rig, label):
    rig.relax()
    rig.observer.wait(1.2)
    rig.observer.gestures.clear()
    rig.myo.forearm.start_gesture(label)
    rig.need("a gesture event", lambda: rig.observer.gestures)
    return rig.observer.gestures[-1].label
