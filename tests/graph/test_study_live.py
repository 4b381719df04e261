"""A study on the real graph: from the page, and by synthetic operators."""

import csv
import json

import pytest

from bringup.graph import plan
from bringup.observer import Observer
from bringup.starter import Starter
from graph.page import Visitor
from helpers import myoteleop, read_info
from offline_evaluation.runs.journal import read_journal
from teleop_common.folders import DataSettings
from teleop_common.people import NEW_SETTINGS, People

BY_HAND = """version: 1
participants: [<b>Ann]
conditions: {slow: {source: jog, linear_speed: 0.05}, band: {}}
tasks: {cup: Lift the <i>cup.}
"""
SMALLEST = """version: 1
participants: [P1]
conditions: {helped: {scheme: direct, assist: true}}
scenes: [go_and_pickup]
time_limit_s: 120
"""


@pytest.mark.slow
def test_an_experimenter_leads_a_study_from_the_page_and_goes_on_after_a_crash(browser, domain, tmp_path):
    (file := tmp_path / "my.yaml").write_text(BY_HAND)
    graph, folder = plan("sim", {"study": str(file), "data_dir": str(tmp_path)}), tmp_path / "studies/my"
    with open(tmp_path / "log", "w") as log, Observer(domain) as observer, Starter(graph, {}, log) as starter:

        def visit(earlier_pages):
            visitor = Visitor(browser, observer, lambda: _link(tmp_path / "log", earlier_pages))
            visitor.sees("#study-what", "slow · cup · 1 of 1")
            visitor.need(lambda: observer.teleop and observer.arm and "recorder" in observer.node.get_node_names())
            return visitor

        def start(visitor):
            shown = visitor.page.locator("#trial-verdicts")
            visitor.until(
                lambda: visitor.page.evaluate("document.getElementById('study-start').click()"), shown.is_visible
            )

        start(visitor := visit(0))
        visitor.sees("#trial-text", "Press Arm. Lift the <i>cup.")
        assert not visitor.fresh().armed
        visitor.page.click("[data-name=armband]")
        visitor.sees("#reply", "a trial is under way")
        visitor.arm()
        visitor.page.keyboard.press("Space")
        visitor.need(lambda: not observer.teleop.armed)

        starter.processes["console"].kill()
        visitor.page.close()
        starter.start("console")
        page = (visitor := visit(1)).page
        visitor.sees("#study-outcome", "interrupted")
        start(visitor)
        page.set_viewport_size({"width": 390, "height": 844})
        visitor.sees("#trial-title", "<b>Ann")
        assert visitor.out_of_reach("#trial button, #directions button, nav button, #stop") == []
        page.click("#trial [data-outcome=failure]")
        page.click("[data-tab=study]")
        visitor.sees("#study-outcome", "failure")
        page.click("#study-verdicts [data-outcome=success]")
        visitor.sees("#study-outcome", "success")
        assert visitor.out_of_reach("#study button") == [] and visitor.barriers() == []
        page.click("#study-start")
        visitor.sees("#reply", "has no profile yet")
        page.wait_for_selector("#start")
        page.click("#save-minute")
        visitor.sees("#reply", "the last minute is saved in")
        assert visitor.errors == []

    first, second = read_journal(folder).trials.values()
    assert (first.outcome, second.outcome) == ("interrupted", "success")
    info = read_info(second.bag)
    assert (info.person, info.parameters["mapper"]["linear_speed"]) == ("<b>Ann", 0.05)
    assert People(DataSettings(str(tmp_path))).named("<b>Ann").current.settings == NEW_SETTINGS


def _link(log, earlier):
    """The log from the link of the console that started after so many others."""
    return "open http".join(["", *log.read_text().split("open http")[earlier + 1 :]])


@pytest.mark.slow
def test_a_synthetic_study_runs_from_one_command_to_its_report_and_its_data_set(domain, tmp_path):
    pytest.importorskip("pyarrow")
    (file := tmp_path / "my.yaml").write_text(SMALLEST)
    done = myoteleop("study", file, "--synthetic", "-o", folder := tmp_path / "out")
    assert done.returncode == 0, done.stderr
    [row] = csv.DictReader((folder / "trials.csv").read_text().splitlines())
    assert (row["participant"], row["condition"], row["outcome"]) == ("P1", "helped", "success")
    assert "P1" in (folder / "report.html").read_text()
    assert json.loads((folder / "dataset/meta/info.json").read_text())["total_episodes"] == 1
