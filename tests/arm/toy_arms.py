"""Small made-up URDFs and meshes."""

import numpy as np
import trimesh

from arm_control.model.arm_file import ArmFile, CapsuleEntry, GripperEntry


def link(name, geometry="", xyz="0 0 0", tag="collision"):
    shape = f'<{tag}><origin xyz="{xyz}"/><geometry>{geometry}</geometry></{tag}>' if geometry else ""
    return f'<link name="{name}">{shape}</link>\n'


def box(size):
    return f'<box size="{size}"/>'


def joint(name, parent, child, xyz="0 0 0", axis="0 0 1", limits=(-2.5, 2.5), kind="revolute", more="", rpy="0 0 0"):
    limit = f'<limit lower="{limits[0]}" upper="{limits[1]}" velocity="1.2"/>' if limits else ""
    return (
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
        f'<origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>{limit}{more}</joint>\n'
    )


def robot(*elements):
    return f'<?xml version="1.0"?>\n<robot name="toy">\n{"".join(elements)}</robot>\n'


# The fingers' inner faces are 30 mm either side of the middle when open, and they end 10 mm beyond the tool.
SLIDING = (
    link("left", box("0.02 0.01 0.06"), "0 0.005 0.03")
    + link("right", box("0.02 0.01 0.06"), "0 -0.005 0.03")
    + joint("grip", "hand", "left", "0 0 0.06", "0 1 0", (0, 0.03), "prismatic")
    + joint(
        "other", "hand", "right", "0 0 0.06", "0 1 0", (-0.03, 0), "prismatic", '<mimic joint="grip" multiplier="-1"/>'
    )
)
HINGED = (
    link("left", box("0.01 0.02 0.06"), "0.005 0 0.03")
    + link("right", box("0.01 0.02 0.06"), "-0.005 0 0.03")
    + joint("grip", "hand", "left", "0.03 0 0.06", "0 -1 0", (0, 0.5))
    + joint("other", "hand", "right", "-0.03 0 0.06", "0 1 0", (0, 0.5), more='<mimic joint="grip"/>')
)
ONE_JAW = (
    link("left", box("0.01 0.02 0.06"), "0.005 0 0.03")
    + link("right", box("0.01 0.02 0.06"), "-0.005 0 0.03")
    + joint("grip", "hand", "left", "0 0 0.06", "0 1 0", (0, 0.8))
    + joint("other", "hand", "right", "0 0 0.06", kind="fixed")
)
# A joint for each, and none mimics another.
THREE_FINGERS = "".join(
    link(f"digit{n}", box("0.01 0.015 0.06"), "0.005 0 0.03")
    + joint(f"finger{n}", "hand", f"digit{n}", xyz, "0 -1 0", (0, 0.45), rpy=f"0 0 {yaw}")
    for n, (xyz, yaw) in enumerate([("0.03 0 0.06", 0), ("-0.03 0.015 0.06", np.pi), ("-0.03 -0.015 0.06", np.pi)])
)


def toy(count=6, hand=SLIDING, more=""):
    """Upright at zero, with its tool 0.91 m up. From 4 to 10 joints; those left out are fixed."""
    chain = [
        # The child, its height over its parent, its length, its axis and limits, and the fewest joints that move it.
        ("turret", 0.1, 0.1, "0 0 -1", None, 4),
        ("upper", 0.1, 0.1, "0 1 0", (-1.2, 2.0), 4),
        ("upper2", 0.1, 0.1, "0 0 1", (-2.5, 2.5), 7),
        ("upper3", 0.1, 0.1, "1 0 0", (-0.5, 0.5), 8),
        ("fore", 0.1, 0.08, "0 -2 0", (-2.6, 0.4), 4),
        ("fore2", 0.08, 0.06, "0 0 1", (-7.0, 7.0), 6),
        ("fore3", 0.06, 0.06, "1 1 0", (-0.5, 0.5), 9),
        ("fore4", 0.06, 0.04, "1 0 0", (-0.5, 0.5), 10),
        ("wrist", 0.04, 0.06, "0 1 0", (-2.0, 2.0), 4),
        ("hand", 0.06, 0.06, "0 0 1", (-2.5, 3.0), 5),
    ]
    elements, parent = [link("world"), link("foot", box("0.1 0.1 0.1"), "0 0 0.05")], "foot"
    elements.append(joint("bolts", "world", "foot", "1 2 0.7", kind="fixed", rpy="0 0 1"))
    for name, height, length, axis, limits, fewest in chain:
        shape = box("0.05 0.05 0.06") if name == "hand" else f'<cylinder radius="0.02" length="{length}"/>'
        kind = "fixed" if count < fewest else "revolute" if limits else "continuous"
        elements += [
            link(name, shape, f"0 0 {length / 2}"),
            joint(f"{name} é", parent, name, f"0 0 {height}", axis, limits, kind),
        ]
        parent = name
    return robot(*elements, link("tool"), joint("tcp", "hand", "tool", "0 0 0.11", kind="fixed"), hand, more)


# For toy(), written by hand. Its capsules do not enclose it.
TOY_FILE = ArmFile(
    urdf="toy.urdf",
    base="foot",
    tool="tool",
    joints=tuple(f"{name} é" for name in ("turret", "upper", "fore", "fore2", "wrist", "hand")),
    home=(0.0, 0.4, -1.5, 0.0, 1.2, 0.0),
    tool_at_zero=(0.0, 0.0, 0.91),
    controller="arm_controller",
    max_joint_speed=0.5,
    workspace=((0.1, -0.4, 0.02), (0.6, 0.4, 0.6)),
    gripper=GripperEntry("grip", 0.03, 0.0, "hand/cmd", (0, 0, 0.01), (0, 0, 1), (0, 1, 0), (-0.03, 0.03), 0.06),
    capsules=(
        CapsuleEntry("upper", (0.0, 0.0, 0.2), (0.0, 0.0, 0.5), 0.021),
        CapsuleEntry("left", (0.0, 0.005, 0.86), (0.0, 0.005, 0.92), 0.012),
    ),
    never_touch=(("foot", "upper"),),
)
BRICK = trimesh.creation.box((0.1, 0.2, 0.3))


def collada(unit="1", up="Z_UP", node=""):
    """One rectangle of 1 by 2 at a height of 3, whose material is missing."""
    return f"""<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit name="any" meter="{unit}"/><up_axis>{up}</up_axis></asset>
<library_geometries><geometry id="g"><mesh>
<source id="p"><float_array id="a" count="12">0 0 3 1 0 3 1 2 3 0 2 3</float_array>
<technique_common><accessor source="#a" count="4" stride="3">
<param name="X" type="float"/><param name="Y" type="float"/><param name="Z" type="float"/>
</accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<polylist count="1" material="m"><input semantic="VERTEX" source="#v" offset="0"/>
<vcount>4</vcount><p>0 1 2 3</p></polylist>
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="s"><node id="outer">{node}<node id="inner"><instance_geometry url="#g">
<bind_material><technique_common><instance_material symbol="m" target="#gone"/></technique_common></bind_material>
</instance_geometry></node></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene>
</COLLADA>
"""
