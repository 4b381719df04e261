import json
import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import numpy as np

from myoteleop.commands.options import check_output
from scene_perception.depth import FARTHEST_M, NEAREST_M, Depth, Intrinsics
from scene_perception.finding import Found, find
from scene_perception.pictures import read_depth, write_mask
from teleop_common.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "depth", type=Path, metavar="DEPTH.png", help="A 16-bit depth image in millimetres, with 0 for unknown"
    )
    parser.add_argument(
        "--intrinsics",
        required=True,
        metavar="FX,FY,CX,CY",
        help="The camera's focal lengths and principal point, in pixels",
    )
    parser.add_argument(
        "--mask",
        type=Path,
        metavar="OUT.png",
        help="Write an image in which each pixel is its object's number, or 0 for none",
    )
    parser.add_argument("--json", action="store_true", help="Print one JSON object in place of the table")


def run(arguments: Namespace) -> int:
    path, intrinsics = arguments.depth, _intrinsics(arguments.intrinsics)
    if arguments.mask:
        check_output(arguments.mask, [path])
    rows, columns = (metres := read_depth(path)).shape
    if not (0 <= intrinsics.cx <= columns and 0 <= intrinsics.cy <= rows):
        logging.warning(f"the centre is outside {path}, which is {columns} x {rows}; are these its intrinsics?")
    if not (depth := Depth(metres, intrinsics)).known.any():
        logging.warning(f"{path} shows nothing from {NEAREST_M:g} to {FARTHEST_M:g} m away; is it in millimetres?")
    found = find(depth)
    labels = depth.enlarged(found.labels)
    if arguments.mask:
        write_mask(arguments.mask, labels)
    summary = _summary(depth, found, np.bincount(labels.ravel()).tolist())
    print(json.dumps(summary) if arguments.json else _table(summary))
    return 0


def _intrinsics(text: str) -> Intrinsics:
    try:
        fx, fy, cx, cy = map(float, text.strip("[]() ").replace(",", " ").split())
    except ValueError:
        raise InputError(
            f"--intrinsics needs four numbers, FX,FY,CX,CY, such as 360,360,240,135, not {text!r}"
        ) from None
    return Intrinsics(fx, fy, cx, cy)


def _summary(depth: Depth, found: Found, sizes: list[int]) -> dict[str, Any]:
    if not found.surface:
        return {"surface": None, "things": []}
    plane = found.surface.plane
    things = [
        {
            "number": number,
            "pixels": sizes[number],
            "centre_m": depth.points[pixels].mean(axis=0, dtype=float).round(3).tolist(),
            "top_m": round(float(plane.heights(depth.points[pixels]).max()), 3),
        }
        for number, pixels in enumerate(found.things, 1)
    ]
    surface = {"normal": plane.normal.astype(float).round(3).tolist(), "distance_m": round(plane.offset, 3)}
    return {"surface": surface, "things": things}


def _table(summary: dict[str, Any]) -> str:
    if not summary["surface"]:
        return "No supporting surface was found, and so no things."
    lines = [f"The camera is {summary['surface']['distance_m']:.2f} m above the supporting surface."]
    if summary["things"]:
        lines.append(f"{'thing':>5}{'pixels':>8}{'right m':>9}{'down m':>9}{'ahead m':>9}{'top m':>9}")
    for thing in summary["things"]:
        lengths = "".join(f"{length:9.3f}" for length in (*thing["centre_m"], thing["top_m"]))
        lines.append(f"{thing['number']:5}{thing['pixels']:8}{lengths}")
    return "\n".join(lines)
