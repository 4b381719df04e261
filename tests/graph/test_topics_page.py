import pytest
import topics

from helpers import ROOT


@pytest.mark.slow
def test_the_page_of_topics_is_what_a_running_graph_has(domain):
    written = (ROOT / "docs/topics.md").read_text().rstrip()
    with topics.watched_graph() as observer:
        observer.wait(30, lambda: observer.wait(0.5) or topics.page(observer) == written)
        assert topics.page(observer) == written
