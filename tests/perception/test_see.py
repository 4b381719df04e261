import json

import numpy as np
import pytest
from PIL import Image

from perception.tabletop import TWO_CANS, overlaps, write_depth

LENS = ("--intrinsics", "262.5,262.5,159.5,119.5")
THINGS = [[each] for each in TWO_CANS]


@pytest.fixture
def picture(tmp_path):
    return write_depth(tmp_path / "depth.png")


def test_it_writes_a_mask_and_lists_the_things(cli, picture, tmp_path):
    status, output, _ = cli("see", picture, *LENS, "--mask", tmp_path / "mask.png", "--json")
    summary = json.loads(output)
    assert status == 0 and summary["surface"]["distance_m"] == pytest.approx(0.5, abs=0.002)
    assert [thing["top_m"] for thing in summary["things"]] == pytest.approx([0.14, 0.06], abs=0.005)
    with Image.open(tmp_path / "mask.png") as mask:
        assert mask.mode.startswith("I") and min(overlaps(np.array(mask), THINGS)) > 0.8
    assert len(cli("see", picture, *LENS)[1].splitlines()) == 2 + len(THINGS)


def test_an_empty_image_gives_an_empty_mask_and_a_warning(cli, tmp_path, caplog):
    Image.fromarray(np.zeros((240, 320), np.uint16)).save(tmp_path / "dark.png")
    status, output, _ = cli("see", tmp_path / "dark.png", *LENS, "--mask", tmp_path / "mask.png")
    assert status == 0 and "No supporting surface" in output and "millimetres" in caplog.text
    with Image.open(tmp_path / "mask.png") as mask:
        assert mask.size == (320, 240) and not np.any(mask)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.unlink(), "No such file"),
        (lambda path: path.write_text("1,2,3"), "is not a PNG"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "damaged"),
        (lambda path: Image.new("L", (320, 240)).save(path), "only 8 bits"),
        (lambda path: Image.new("RGB", (320, 240)).save(path), "colours"),
        (lambda path: Image.new("F", (320, 240)).save(path, "TIFF"), "floating-point"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(cli, picture, tmp_path, spoil, cause):
    spoil(picture)
    status, _, errors = cli("see", picture, *LENS, "--mask", tmp_path / "mask.png")
    assert status == 2 and cause in errors and not (tmp_path / "mask.png").exists()


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1,2,3", "four numbers"), ("a,b,c,d", "four numbers"), ("0.8,0.8,0.5,0.5", "focal"), ("300,300,nan,1", "centre")],
)
def test_bad_intrinsics_are_refused(cli, picture, text, cause):
    status, _, errors = cli("see", picture, "--intrinsics", text)
    assert status == 2 and cause in errors


def test_the_mask_never_replaces_the_image(cli, picture):
    before = picture.read_bytes()
    assert cli("see", picture, *LENS, "--mask", picture)[0] == 2 and picture.read_bytes() == before
