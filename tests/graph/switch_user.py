"""A person whose clutch is a switch, and who works the hands-free menu."""

import time

import numpy as np
from gesture_msgs.msg import Menu
from sensor_msgs.msg import Joy

from teleop_common import messages


def kept(rig, kind, topic):
    heard = []
    rig.observer.node.create_subscription(kind, topic, lambda message: heard.append(message), messages.KEPT_LATEST)
    return heard


class SwitchUser:
    """It publishes its switch as ROS's joy node would, and reads the menu."""

    def __init__(self, rig):
        self.rig, self.menus, self.pressed = rig, kept(rig, Menu, "menu"), False
        joy = rig.observer.node.create_publisher(Joy, "joy", 10)
        self.timer = rig.observer.node.create_timer(
            0.02, lambda: joy.publish(Joy(header=messages.header(time.time(), "joy"), buttons=[0, int(self.pressed)]))
        )

    def hold(self, what, until, swing_deg=0):
        rig, self.pressed = self.rig, True
        rig.need("the clutch", lambda: rig.observer.teleop.clutch_engaged, 5)
        rig.observer.wait(0.1)
        rig.myo.forearm.wanted_tilt = np.radians([0, 0, swing_deg])
        rig.need(what, until, 10)
        rig.relax()
        rig.observer.wait(0.3 * bool(swing_deg))
        self.pressed = False
        rig.observer.wait(0.4)

    def choose(self, text):
        if not self.menus[-1].open:
            for until in (lambda: True, lambda: True, lambda: self.menus[-1].open):
                self.hold("the menu", until)
        items = self.menus[-1].items
        way = -1 if items.index(text) <= len(items) / 2 else 1
        self.hold(text, lambda: self.menus[-1].items[self.menus[-1].selected] == text, 30 * way)
        self.hold("the choice", lambda: self.menus[-1].prompt.startswith("Let go to choose"))
