"""A link's shape as triangles: an array of triangles x 3 corners x 3 coordinates, in metres."""

import io
import math
import warnings
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import collada
import numpy as np
import trimesh
from scipy.spatial import ConvexHull

from arm_control.describe.packages import MeshFinder
from arm_control.model.urdf import Urdf, origin_of, values_of
from teleop_common.errors import InputError, no_such
from teleop_common.signals import Array

FORMATS = (".stl", ".dae", ".obj")
# Anything larger is most likely in millimetres.
LARGEST_M = 4.0
CYLINDER_SIDES = 48
# A fault in a COLLADA file's colours or lights must not keep its shape from being read.
_LOOKS = {
    *(f"library_{kind}" for kind in ("images", "effects", "materials", "lights", "cameras", "animations")),
    *("bind_material", "instance_light", "instance_camera", "extra"),
}


def moved(points: Array, pose: Array) -> Array:
    return points @ pose[:3, :3].T + pose[:3, 3]


def link_shapes(urdf: Urdf, base: str, finder: MeshFinder) -> dict[str, Array]:
    """For the base and each link beyond it that has a shape, in the link's own frame.

    A link with no collision geometry is taken as it is drawn.
    """
    shapes = {}
    for name in urdf.links_from(base):
        if elements := urdf.links[name].findall("collision") or urdf.links[name].findall("visual"):
            try:
                shapes[name] = np.concatenate([moved(_shape(each, finder), origin_of(each)) for each in elements])
            except InputError as error:
                raise InputError(f"link {name}: {error}") from None
    return shapes


def _shape(element: Element, finder: MeshFinder) -> Array:
    """A round shape's flat faces lie outside it, so that what encloses them encloses it."""
    if (shape := element.find("geometry/*")) is None:
        raise InputError(f"its <{element.tag}> has no geometry")
    if shape.tag == "mesh":
        triangles = read_mesh(finder.find(shape.get("filename", ""))) * values_of(shape, "scale", [1.0] * 3)
    elif shape.tag == "box":
        triangles = trimesh.creation.box().triangles * _sizes(shape, "size", 3)
    elif shape.tag == "cylinder":
        [radius], [length] = _sizes(shape, "radius"), _sizes(shape, "length")
        unit = trimesh.creation.cylinder(1 / math.cos(math.pi / CYLINDER_SIDES), 1.0, CYLINDER_SIDES)
        triangles = unit.triangles * [radius, radius, length]
    elif shape.tag == "sphere":
        unit = trimesh.creation.icosphere(3)
        triangles = unit.triangles * _sizes(shape, "radius") / (unit.face_normals * unit.triangles[:, 0]).sum(1).min()
    else:
        raise no_such("geometry", shape.tag, ("mesh", "box", "cylinder", "sphere"))
    if (size_m := np.ptp(triangles, axis=(0, 1)).max()) > LARGEST_M:
        hint = '; a mesh in millimetres needs scale="0.001 0.001 0.001"' * (shape.tag == "mesh")
        raise InputError(f"its {shape.tag} is {size_m:.0f} m across{hint}")
    return np.asarray(triangles, dtype=float)


def _sizes(shape: Element, attribute: str, count: int = 1) -> list[float]:
    if min(sizes := values_of(shape, attribute, [-1.0] * count)) < 0:
        raise InputError(f"its <{shape.tag}> needs a {attribute} that is not negative")
    return sizes


def read_mesh(path: Path) -> Array:
    if (suffix := path.suffix.lower()) not in FORMATS:
        raise InputError(f"the mesh {path} is not one of {', '.join(FORMATS)}")
    try:
        data = path.read_bytes()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of the libraries' own use of numpy. What they give is checked below.
            triangles = _collada(data) if suffix == ".dae" else _plain(data, suffix)
    except Exception as error:  # The libraries raise whatever a damaged file happens to cause.
        raise InputError(f"the mesh {path} cannot be read: {' '.join(str(error).split())[:200]}") from None
    if not len(triangles):
        raise InputError(f"the mesh {path} holds no triangles; it may be cut short, or a Git LFS pointer")
    if not np.isfinite(triangles).all():
        raise InputError(f"the mesh {path} has a corner that is not a number")
    return triangles


def _plain(data: bytes, suffix: str) -> Array:
    # A binary STL has a header of 84 bytes, which ends with the number of its triangles, and then 50 bytes for each.
    length = 84 + 50 * int.from_bytes(data[80:84], "little")
    if suffix == ".stl" and length <= len(data) < length + 50:
        data = data[:length]
    else:
        # Only names hold other letters, and trimesh would want a further library to guess their encoding.
        data = data.decode("ascii", "ignore").replace("\r", "\n").encode()
        # trimesh would pass over an unfinished solid without a word.
        if suffix == ".stl" and data.lower().rfind(b"endfacet") > data.lower().rfind(b"endsolid"):
            raise InputError("it is cut short")
    mesh = trimesh.load_mesh(io.BytesIO(data), file_type=suffix[1:], process=False, skip_materials=True)
    # Older releases of trimesh give a scene for a file of several solids.
    pieces = mesh.dump() if isinstance(mesh, trimesh.Scene) else [mesh]
    return np.concatenate([np.empty((0, 3, 3)), *(piece.triangles for piece in pieces)])


def _collada(data: bytes) -> Array:
    """As rviz reads it: the nodes' transforms and the unit count, and the up axis does not."""
    root = ElementTree.fromstring(data)
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if child.tag.rpartition("}")[2] not in _LOOKS]
    [metres] = values_of(root.find("{*}asset/{*}unit"), "meter", [1.0])
    if metres <= 0:
        raise InputError(f"its unit is {metres:g} m")
    document = collada.Collada(io.BytesIO(ElementTree.tostring(root)))
    found = [np.empty((0, 3, 3))]
    for geometry in document.scene.objects("geometry") if document.scene else ():
        for primitive in geometry.primitives():
            faces = primitive.triangleset() if hasattr(primitive, "triangleset") else primitive
            if isinstance(faces, collada.triangleset.BoundTriangleSet) and len(faces):
                found.append(faces.vertex[faces.vertex_index])
    return np.concatenate(found) * metres


def hull_of(points: Array) -> Array:
    """The triangles of the convex hull. Joggling lets Qhull take flat shapes too."""
    points = points.reshape(-1, 3)
    return points[ConvexHull(points, qhull_options="QJ").simplices] if len(points) > 3 else points[None]


def corners_of(triangles: Array) -> Array:
    return np.unique(triangles.reshape(-1, 3), axis=0)


def surface_points(triangles: Array, count: int) -> Array:
    """Spread at random by area, and the same every time."""
    random = np.random.default_rng(0)
    areas = trimesh.triangles.area(triangles) + 1e-18
    chosen = triangles[random.choice(len(triangles), count, p=areas / areas.sum())]
    return np.einsum("nc,nck->nk", random.dirichlet(np.ones(3), count), chosen)
