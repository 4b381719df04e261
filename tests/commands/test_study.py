import pytest

from bringup.graph import plan
from teleop_common.errors import InputError

TASKS = "version: 1\nparticipants: [Ann]\nconditions: {plain: }\ntasks: {cup: Lift the cup.}\n"
SCENES = TASKS.replace("tasks: {cup: Lift the cup.}", "scenes: [shelf]")


def test_the_examples_plan_is_printed_and_nothing_is_made(cli, tmp_path):
    status, output, errors = cli("study", "example", "--plan", "--data-dir", tmp_path)
    assert output.splitlines()[:2] == ["P1: classic, direct; trials left: 6", "P2: direct, classic; trials left: 6"]
    assert status == 0 and "multiple of 2 participants" in errors and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        (TASKS.replace("plain: ", "plain: {scheme: magic}"), [], "no plain's scheme 'magic'"),
        (SCENES.replace("shelf", "nowhere.yaml"), [], "cannot read"),
        (TASKS, ["--synthetic"], "need scenes"),
        (SCENES, ["--synthetic"], "need time_limit_s"),
        (SCENES, ["--synthetic", "--source", "lsl"], "--source does not go"),
    ],
)
def test_a_bad_study_is_refused_before_anything_starts(cli, tmp_path, text, flags, cause):
    (file := tmp_path / "my.yaml").write_text(text)
    status, _, errors = cli("study", file, "--data-dir", tmp_path, *flags)
    assert (status, list(tmp_path.iterdir())) == (2, [file]) and cause in errors and "starting" not in errors


def test_a_launch_takes_tasks_for_a_real_arm_but_not_scenes(tmp_path):
    words = {"study": str(file := tmp_path / "my.yaml"), "data_dir": str(tmp_path)}
    file.write_text(TASKS)
    assert {"console", "recorder"} <= {node.name for node in plan("teleop", words).nodes}
    file.write_text(SCENES)
    with pytest.raises(InputError, match="scenes are for the simulator"):
        plan("teleop", words)
