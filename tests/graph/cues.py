"""Sitting through the console's cues, which the synthetic forearm answers."""

import time


def follow_cues(visitor, until):
    """Until the stage's heading has these words, or the cues end. On a busy computer a take may be flagged or lost."""
    page, deadline = visitor.page, time.monotonic() + 180
    page.wait_for_selector("#cue")
    while page.is_visible("#cue") and not (stage := page.inner_text("#stage")).endswith(until):
        assert time.monotonic() < deadline, page.inner_text("#cue")
        if stage in ("Paused", "That take looks wrong"):
            # The page may have gone on since, if this was answered a moment ago.
            page.eval_on_selector("#keep" if stage == "Paused" else "#redo", "b => b.checkVisibility() && b.click()")
            page.wait_for_timeout(300)
        visitor.observer.wait(0.05)
