import re

import reference

from helpers import ROOT
from teleop_common.stops import Stop

PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
SAFETY = (ROOT / "docs" / "safety.md").read_text()


def test_the_reference_page_is_current():
    assert (ROOT / "docs" / "reference.md").read_text() == reference.page() + "\n"


def test_every_stop_reason_is_explained():
    assert [stop.word for stop in Stop if f"`{stop.word}`" not in SAFETY] == []


def test_every_promise_names_a_test_that_exists():
    tests = "".join(path.read_text() for path in ROOT.glob("tests/*/test_*.py"))
    named = re.findall(r"`(test_\w+)`", SAFETY)
    assert named and [name for name in named if f"def {name}(" not in tests] == []


def test_every_link_leads_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#:]+)[#)]", page.read_text())]
    assert links and [link for page, link in links if not (page.parent / link).exists()] == []
