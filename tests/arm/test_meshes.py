"""Finding and reading the shapes that a URDF names."""

import numpy as np
import pytest

from arm.toy_arms import BRICK, collada, link, robot
from arm_control.describe.meshes import link_shapes
from arm_control.describe.packages import MeshFinder
from arm_control.model.urdf import parse_urdf
from teleop_common.errors import InputError

STL, ASCII_STL = BRICK.export(file_type="stl"), BRICK.export(file_type="stl_ascii").encode()


def shape(folder, geometry):
    return link_shapes(parse_urdf(robot(link("a", geometry)), ""), "a", MeshFinder(folder))["a"]


def mesh(folder, name, data, scale="1 1 1"):
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return shape(folder, f'<mesh filename="{name}" scale="{scale}"/>')


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.stl", STL),
        ("a.STL", b"solid, as some programs begin a binary file".ljust(80) + STL[80:]),
        ("a.stl", STL + b"\0\0"),
        ("a.stl", ASCII_STL),
        ("a.stl", ASCII_STL.replace(b"solid", b"solid pi\xe8ce").replace(b"\n", b"\r")),
        ("a.obj", BRICK.export(file_type="obj")),
    ],
    ids=range(6),
)
def test_a_mesh_is_read_and_scaled(tmp_path, name, data):
    triangles = mesh(tmp_path, name, data, "2 -1 0.5")
    assert len(triangles) == 12
    assert triangles.max(axis=(0, 1)) == pytest.approx([0.1, 0.1, 0.075])


@pytest.mark.parametrize(
    ("text", "highest"),
    [
        (collada(), [1, 2, 3]),
        (collada(up="Y_UP"), [1, 2, 3]),
        (collada(unit="0.01"), [0.01, 0.02, 0.03]),
        (
            collada("0.1", node="<translate>5 0 0</translate><rotate>0 0 1 90</rotate><scale>2 2 2</scale>"),
            [0.5, 0.2, 0.6],
        ),
    ],
    ids=["plain", "up axis", "unit", "nodes"],
)
def test_collada_is_read_as_ros_reads_it(tmp_path, text, highest):
    triangles = mesh(tmp_path, "a.dae", text)
    assert len(triangles) == 2
    assert triangles.max(axis=(0, 1)) == pytest.approx(highest, abs=1e-6)


@pytest.mark.parametrize(
    ("geometry", "axes"), [('<sphere radius="0.1"/>', 3), ('<cylinder radius="0.1" length="1"/>', 2)]
)
def test_a_round_shape_lies_just_inside_its_triangles(tmp_path, geometry, axes):
    ways = np.random.default_rng(0).normal(size=(axes, 300))
    extents = (shape(tmp_path, geometry)[..., :axes] @ (ways / np.linalg.norm(ways, axis=0))).max(axis=(0, 1))
    assert 0.1 <= extents.min() <= extents.max() < 0.101


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.stl", b"", "no triangles"),
        ("a.stl", STL[:-60], "cut short"),
        ("a.stl", ASCII_STL[:-200], "cut short"),
        ("a.stl", ASCII_STL + ASCII_STL[:-200], "cut short"),
        ("a.stl", STL[:96] + np.float32("nan").tobytes() + STL[100:], "not a number"),
        ("a.stl", BRICK.copy().apply_scale(1000).export(file_type="stl"), "300 m across; a mesh in millimetres"),
        ("a.dae", collada()[:-50], "cannot be read"),
        ("a.dae", collada().replace('url="#g"', 'url="#h"'), "cannot be read"),
        ("a.dae", collada(unit="0,01"), "needs a number for meter"),
        ("a.step", b"ISO-10303", "not one of"),
    ],
    ids=range(10),
)
def test_a_broken_mesh_is_refused_with_its_link_and_cause(tmp_path, name, data, cause):
    with pytest.raises(InputError, match=f"^link a: .*{cause}"):
        mesh(tmp_path, name, data)


@pytest.mark.parametrize(
    ("place", "address", "variable"),
    [
        ("src/robot/urdf/a.stl", "a.stl", ""),
        ("src/robot/a b.stl", "file://{}/src/robot/a%20b.stl", ""),
        ("src/robot/a.stl", "package://robot/a.stl", ""),
        ("src/robot/a.stl", "package://in_package_xml/a.stl", ""),
        ("src/toy_hand/a.stl", "package://toy_hand/a.stl", ""),
        ("far/away/share/toy_hand/a.stl", "package://toy_hand/a.stl", "AMENT_PREFIX_PATH"),
        ("far/away/toy_hand/a.stl", "package://toy_hand/a.stl", "ROS_PACKAGE_PATH"),
    ],
)
def test_a_mesh_is_found_with_ros_or_without(tmp_path, monkeypatch, place, address, variable):
    for folder in (tmp_path / "src/robot/urdf", (tmp_path / place).parent):
        folder.mkdir(parents=True, exist_ok=True)
    (tmp_path / "src/robot/package.xml").write_text("<package><name>in_package_xml</name></package>")
    (tmp_path / place).touch()
    if variable:
        monkeypatch.setenv(variable, f"/nowhere:{tmp_path}/far/away")
    assert MeshFinder(tmp_path / "src/robot/urdf").find(address.format(tmp_path)).resolve() == tmp_path / place


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("package://toy_hand/a.stl", "--package toy_hand=FOLDER"),
        ("a.stl", "cannot find"),
        ("model://a", "use package://"),
    ],
)
def test_a_missing_mesh_is_refused(tmp_path, address, cause):
    with pytest.raises(InputError, match=cause):
        MeshFinder(tmp_path).find(address)
