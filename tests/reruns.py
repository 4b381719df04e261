"""Which failures of the tests that start nodes are final.

A node held up for 130 ms stops the arm, as it should, and then a test that waits for the arm to get
somewhere fails. So those tests get three tries, but none after a broken `promise`.
"""

import pytest


class BrokenPromise(AssertionError):
    pass


TRIED_AGAIN = pytest.mark.flaky(reruns=2, rerun_except=BrokenPromise)


def promise(kept, *details):
    """Asserts what must hold however busy the machine is, such as that the arm stops."""
    __tracebackhide__ = True
    if not kept:
        raise BrokenPromise(*details)
