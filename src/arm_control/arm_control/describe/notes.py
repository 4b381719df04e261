"""What `myoteleop describe` tells its user: what it guessed and how to change that, and what it has doubts about."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping

from arm_control.describe.gaps import Pair
from arm_control.describe.home import Standing
from arm_control.describe.pairs import Verdicts
from arm_control.describe.parts import Part
from arm_control.model.arm_file import ArmFile
from arm_control.model.urdf import Urdf, UrdfJoint
from arm_control.solids import USUAL_MARGIN

# A home with less than these is worth a warning.
LEAST_GAP_M, LEAST_FROM_LIMITS_RAD, LEAST_DEXTERITY = 0.02, 0.2, 0.05


def _mm(metres: float) -> str:
    return f"{round(1000 * metres)} mm"


def _pairs(pairs: Iterable[Pair]) -> str:
    return "; ".join(f"{one} and {other}" for one, other in pairs)


def on_chain(file: ArmFile) -> str:
    return (
        f"The arm has {len(file.joints)} joints from {file.base} to {file.tool}: {', '.join(file.joints)}. "
        f"Directions, the workspace and obstacles are in the frame of {file.base}; --base chooses another link."
    )


def on_gripper(file: ArmFile, candidates: list[UrdfJoint]) -> str:
    if not (hand := file.gripper):
        hint = f"--gripper {candidates[0].name} would drive one" if candidates else "the hand has no joint for one"
        return f"No gripper will be driven; {hint}."
    return (
        f"The gripper's joint is {hand.joint}, open at {hand.open:g} and closed at {hand.closed:g}. It opens by "
        f"{_mm(hand.jaws[1] - hand.jaws[0])} and can grip over {_mm(hand.finger_length)}. Its action is "
        f"{hand.action}. Change these with --gripper JOINT, --gripper none and --gripper-action."
    )


def on_capsules(file: ArmFile, standing_out: Mapping[str, float], hand: Collection[str]) -> str:
    worst = max(standing_out, key=lambda part: standing_out[part])
    at_the_hand = f", and {_mm(max(standing_out[part] for part in hand))} at the hand" if hand else ""
    return (
        f"{len(file.capsules)} capsules enclose it. They stand out from its shape by up to about "
        f"{_mm(standing_out[worst])}, at {worst}{at_the_hand}. More --capsules fit closer, and cost the guard time."
    )


def on_pairs(verdicts: Verdicts, standing: Standing) -> str:
    return (
        f"The guard will watch {len(standing.gaps_m)} pairs of its parts. Another {len(verdicts.apart)} stayed apart "
        "in a search within the joints' limits, and are under never_touch; delete a pair there to have it watched."
    )


def on_home(standing: Standing, guessed: bool) -> str:
    x, y, z = (round(value, 2) + 0.0 for value in standing.tips[:3, 3])
    return (
        f"Home {'is a guess' if guessed else 'is as you gave it'}. The front of the hand is then at x {x:.2f}, "
        f"y {y:.2f}, z {z:.2f} m, and points {math.degrees(standing.tilt_rad):.0f} degrees from straight down. "
        "Look at it in the simulator before a real arm goes there; --home sets it."
    )


def on_workspace(file: ArmFile) -> str:
    spans = ", ".join(f"{axis} {low:g} to {high:g}" for axis, low, high in zip("xyz", *file.workspace, strict=True))
    return f"The tool is kept within {spans} m, which supposes a table at z = 0. Edit workspace to suit your cell."


def on_driver(file: ArmFile) -> str:
    return (
        f"The joints turn at up to {file.max_joint_speed:g} rad/s; edit max_joint_speed to change that. Trajectories "
        f"go to {file.controller}. If `ros2 control list_controllers` shows another name, give it with --controller."
    )


def doubts_of_geometry(
    urdf: Urdf, base: str, joints: list[UrdfJoint], shaped: Collection[str], parts: list[Part], free: list[UrdfJoint]
) -> Iterator[str]:
    if drawn := [link for link in shaped if urdf.links[link].find("collision") is None]:
        yield f"These links have no collision geometry, so their visual geometry was used: {', '.join(drawn)}."
    if bare := [joint.child for n, joint in enumerate(joints, 1) if all(part.number != n for part in parts)]:
        yield f"These links have no geometry, so the guard cannot keep them from anything: {', '.join(bare)}."
    others = [link for link in urdf.links if link not in urdf.links_from(base)]
    if others := [link for link in others if urdf.links[link].find("*/geometry") is not None]:
        yield f"These links do not hang from {base}, so the guard knows them only if you list them as obstacles: " + (
            f"{', '.join(others)}."
        )
    if free:
        yield (
            "These joints are neither the arm's nor the gripper's, and will not be driven. The capsules enclose what "
            f"they carry in every position: {', '.join(joint.name for joint in free)}."
        )


def doubts_of_pairs(verdicts: Verdicts) -> Iterator[str]:
    why = "Their capsules hardly ever part, so they are under never_touch, and the guard does not watch them"
    if verdicts.close:
        yield f"These parts come within a few millimetres, but were not seen to touch. {why}: {_pairs(verdicts.close)}."
    if verdicts.always_touching:
        yield f"The meshes of these parts overlap in every posture. {why}: {_pairs(verdicts.always_touching)}."
    if verdicts.under_the_table:
        yield (
            "These parts can touch, but only once the second has gone below z = 0, so make the table an obstacle. "
            f"{why}: {_pairs(verdicts.under_the_table)}."
        )


def doubts_of_home(standing: Standing) -> Iterator[str]:
    if near := [f"{_pairs([pair])}, {_mm(gap)}" for pair, gap in standing.gaps_m.items() if gap < LEAST_GAP_M]:
        yield (
            "At home the capsules of these parts have little or no gap, so the guard will slow or refuse motions that "
            f"narrow it: {'; '.join(near)}. Try more --capsules, or another --home."
        )
    if low := [f"{part}, {_mm(height)}" for part, height in standing.heights_m.items() if height < USUAL_MARGIN]:
        yield (
            f"At home the capsules of these parts are less than an obstacle's usual margin of {_mm(USUAL_MARGIN)} "
            f"above z = 0: {'; '.join(low)}. Give a table there a smaller margin, or let it begin in front of the base."
        )
    if standing.from_limits_rad < LEAST_FROM_LIMITS_RAD:
        yield f"At home a joint is only {standing.from_limits_rad:.2f} rad from its limit. Try another --home."
    if standing.dexterity < LEAST_DEXTERITY:
        yield "Home is near a singularity, where the tool cannot move in some direction. Try another --home."
