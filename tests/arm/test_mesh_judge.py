import numpy as np
import pytest

from arm.toy_arms import TOY_FILE, box, joint, link, toy
from arm_control.solids import solids_from
from teleop_bench.mesh_judge import MeshJudge

UPRIGHT = np.zeros(6)


@pytest.fixture(scope="module")
def judge(tmp_path_factory):
    path = tmp_path_factory.mktemp("judge") / "toy.urdf"
    path.write_text(toy(), "utf-8")
    return MeshJudge(path, TOY_FILE)


def thing(shape, at, **more):
    return solids_from({"thing": {"shape": shape, "at": list(at), **more}}, "")


@pytest.mark.parametrize(
    ("shape", "height", "more"),
    [
        ("plane", 0.0, {"normal": [0, 0, -1]}),
        ("box", 0.05, {"size": [0.1, 0.2, 0.4], "turn_deg": [0, 90, 0]}),
        ("cylinder", 0.15, {"radius": 0.1, "height": 0.3}),
        ("sphere", 0.1, {"radius": 0.1}),
    ],
)
@pytest.mark.parametrize("gap", [0.01, 0.001, -0.001])
def test_an_obstacle_over_the_fingertips_is_measured_and_felt(judge, shape, height, more, gap):
    solids = thing(shape, (0, 0, 0.92 + gap + height), **more)
    distance, words = judge.nearest(UPRIGHT, 1.0, solids)
    assert distance == pytest.approx(gap, abs=1e-4) if gap > 0 else distance <= 0
    assert words in ("left and thing", "right and thing")
    assert judge.touching(UPRIGHT, 1.0, solids).endswith(" and thing") == (gap < 0)


@pytest.mark.parametrize(
    "solids",
    [
        thing("box", (0, 0, 0), size=[3, 3, 3]),
        thing("sphere", (0, 0, 0), radius=2),
        thing("cylinder", (0, 0, 0), radius=1, height=3),
    ],
)
def test_an_arm_wholly_inside_a_solid_touches_it(judge, solids):
    assert judge.touching(UPRIGHT, 0.0, solids).endswith(" and thing")
    assert judge.nearest(UPRIGHT, 0.0, solids)[0] <= 0


def test_the_fingers_close_on_what_is_between_them(judge):
    ball = thing("sphere", (0, 0, 0.9), radius=0.02)
    assert judge.nearest(UPRIGHT, 0.0, ball)[0] == pytest.approx(0.01, abs=1e-4)
    assert judge.touching(UPRIGHT, 0.5, ball) == "left and thing"


def test_the_base_may_stand_in_the_table(judge):
    assert judge.touching(UPRIGHT, 0.0, thing("plane", (0, 0, 0.05))) == ""
    assert judge.touching(UPRIGHT, 0.0, thing("plane", (0, 0, 0.11))) == "turret and thing"


def test_an_arm_that_strikes_itself_is_caught_whatever_never_touch_says(judge):
    assert ("foot", "upper") in TOY_FILE.never_touch
    assert judge.touching(np.array([0, 3.0, 0, 0, 0, 0]), 0.0, []).startswith("foot and upper")


def test_the_quick_answer_agrees_with_the_distance(judge):
    solids = thing("box", (0.3, 0, 0.4), size=[0.2, 0.5, 0.2], turn_deg=[10, 20, 30]) + thing("plane", (0, 0, 0))
    postures = np.random.default_rng(0).uniform(-2.6, 2.6, (100, 6))
    touched = [bool(judge.touching(angles, 0.3, solids)) for angles in postures]
    assert touched == [judge.nearest(angles, 0.3, solids)[0] <= 0 for angles in postures]
    assert 10 < sum(touched) < 90


def test_angles_that_are_not_numbers_do_not_pass_for_no_contact(judge):
    with pytest.raises(ValueError, match="cannot judge"):
        judge.touching(UPRIGHT * np.nan, 0.0, [])


def test_meshes_that_were_drawn_overlapping_are_named_and_all_else_is_still_judged(judge, tmp_path):
    sleeve = link("sleeve", box("0.12 0.12 0.06")) + joint("sleeve", "upper", "sleeve", "0 0 0", kind="fixed")
    mast = link("mast", box("0.02 0.02 0.3"), "0 0 0.15") + joint("mast", "foot", "mast", kind="fixed")
    (path := tmp_path / "toy.urdf").write_text(toy(more=sleeve + mast), "utf-8")
    lenient = MeshJudge(path, TOY_FILE)
    assert judge.overlapping == [] and "mast and sleeve" in lenient.overlapping
    assert lenient.touching(np.array(TOY_FILE.home), 0.0, []) == ""
    folded = np.array([0, 2.0, -2.6, 0, 0, 0])
    assert lenient.touching(folded, 0.0, []) == judge.touching(folded, 0.0, []) != ""
