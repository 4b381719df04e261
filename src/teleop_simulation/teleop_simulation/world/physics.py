"""The arm's servos, gravity, friction and contact, by MuJoCo. Nothing else here needs that library."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from arm_control.model import Arm
from arm_control.solids import Solid
from teleop_common.errors import InputError
from teleop_common.signals import Array
from teleop_simulation.world.model import FINGER_SERVO, FIXTURE, JOINT_SERVO, OBJECT, PAD, STEP_S, model_xml

# A servo that is held back gives way beyond this error: about 90 N m at a joint, and 25 N at a finger.
JOINT_GIVE_RAD, FINGER_GIVE_M = 0.003, 0.0017
# The fingers' capsules are placed afresh after this much closing.
REPLACED_AFTER = 0.005
# Fingers that press with less than 5 N touch, and do not hold.
GRIP_M = 5 / FINGER_SERVO[0]


def engine() -> Any:
    try:
        import mujoco
    except ImportError:
        raise InputError(
            "the simulator needs MuJoCo, which a real arm does not: pip install mujoco-core (on Python 3.10, mujoco)"
        ) from None
    return mujoco


class Physics:
    def __init__(self, arm: Arm, angles: Array, fixtures: Sequence[Solid], objects: Sequence[Solid]) -> None:
        mujoco = engine()
        self._model = mujoco.MjModel.from_xml_string(model_xml(arm, fixtures, objects))
        self._data, self._advance, self._mujoco = mujoco.MjData(self._model), mujoco.mj_step, mujoco
        joints, servos, data = len(angles), self._model.nu, self._data
        self._kinds: list[list[int]] = self._model.geom_user.astype(int).tolist()
        # Views of the engine's own arrays.
        self.angles, self.rates, self._drives = data.qpos[:joints], data.qvel[:joints], data.ctrl[:joints]
        self._fingers, self._finger_drives = data.qpos[joints:servos], data.ctrl[joints:]
        # A row an object: position and MuJoCo's w, x, y, z; and velocity.
        self.poses, self.velocities = data.qpos[servos:].reshape(-1, 7), data.qvel[servos:].reshape(-1, 6)[:, :3]
        self.angles[:] = self._drives[:] = angles
        # Where the servos are taking the joints, and each finger.
        self.aim, self._finger_aim, self._owed_s = np.array(angles), 0.0, 0.0
        # The further finger's whole travel, and each one's share of that. A fixed jaw has none.
        travels = np.abs(arm.gripper.jaws if arm.gripper else [])
        self._travel_m = float(travels.max(initial=0.0))
        self._shares = travels / (self._travel_m or 1.0)
        moving = [(n, capsule) for n, capsule in enumerate(arm.capsules) if len(capsule.ends) > 1]
        self._finger_capsules = [(self._model.geom(f"capsule{n}"), capsule) for n, capsule in moving]
        self._placed_at = 0.0
        mujoco.mj_forward(self._model, data)

    def pass_through_everything(self) -> None:
        """For when contact is judged by something finer than the capsules, which would stop the arm first."""
        self._model.opt.disableflags |= int(self._mujoco.mjtDisableBit.mjDSBL_CONTACT)

    @property
    def closed_m(self) -> float:
        """How far the further finger has come."""
        return sum(self._fingers.tolist()) / (sum(self._shares.tolist()) or 1.0)

    @property
    def closure(self) -> float:
        return max(self.closed_m / (self._travel_m or 1.0), 0.0)

    def behind_s(self, elapsed_s: float) -> float:
        """How much of the time will be left over after the next step, for a later one to make up."""
        return (self._owed_s + elapsed_s + 1e-6 * STEP_S) % STEP_S

    def span_s(self, elapsed_s: float) -> float:
        """For how long the next step's rates will act, since the engine takes only whole steps of its own."""
        return max(int((self._owed_s + elapsed_s) / STEP_S + 1e-6), 1) * STEP_S

    def step(self, elapsed_s: float, rates: Array, closure_goal: float, strokes_a_second: float) -> None:
        finger_goal_m, finger_speed = closure_goal * self._travel_m, strokes_a_second * self._travel_m
        if abs(self.closure - self._placed_at) > REPLACED_AFTER:
            self._place_finger_capsules()
        self._owed_s += elapsed_s
        steps = int(self._owed_s / STEP_S + 1e-6)
        self._owed_s -= steps * STEP_S
        closed, reach = self.closed_m, finger_speed * steps * STEP_S
        closing = min(max(finger_goal_m - self._finger_aim, -reach), reach)
        held_back = abs(self._finger_aim - closed) > FINGER_GIVE_M
        moving = rates.any() or np.abs(self.aim - self.angles).max() > JOINT_GIVE_RAD
        for _ in range(steps):
            if moving:
                self._drive(rates)
            else:
                self._drives[:] = self.aim
            if not (held_back and closing * (self._finger_aim - closed) > 0):
                self._finger_aim += closing / steps
            self._finger_drives[:] = self._finger_aim * self._shares
            self._advance(self._model, self._data)

    def _place_finger_capsules(self) -> None:
        self._placed_at = min(self.closure, 1.0)
        for geom, capsule in self._finger_capsules:
            start, end = capsule.ends_at(self._placed_at)
            geom.pos, geom.sameframe = (start + end) / 2, 0
            self._mujoco.mju_quatZ2Vec(geom.quat, end - start)

    def _drive(self, rates: Array) -> None:
        """The damping would make a servo lag, so its command leads by as much, unless the arm is held back."""
        error = self.aim - self.angles
        if (worst := np.abs(error).max()) > JOINT_GIVE_RAD:
            self._drives[:] = self.aim = self.angles + error * (JOINT_GIVE_RAD / worst)
        else:
            self._drives[:] = self.aim + rates * (JOINT_SERVO[1] / JOINT_SERVO[0])
        self.aim = self.aim + rates * STEP_S

    def touches(self) -> tuple[set[int], bool]:
        """The objects that both fingers are pressing on; and whether the arm is against a fixture or itself."""
        pads: tuple[set[int], set[int]] = set(), set()
        struck = False
        for pair in self._data.contact.geom.tolist():
            (first, side), (second, number) = sorted(self._kinds[geom] for geom in pair)
            struck |= first < FIXTURE and second != OBJECT
            if (first, second) == (PAD, OBJECT):
                pads[side].add(number)
        return pads[0] & pads[1] if self._finger_aim - self.closed_m > GRIP_M else set(), struck
