"""The console in real headless Chromium, over the real nodes."""

import re
import time
from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from helpers import ROOT
from teleop_bench.console import QUIET_BROWSER, find_browser
from teleop_common import messages

SERIOUS = ("serious", "critical")

# Notes what the page asks of the console, apart from the next frame.
NOTE_COMMANDS = """
  window.commands = [];
  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (text) {
    if (JSON.parse(text).do !== "drawn") commands.push(JSON.parse(text).do);
    return send.call(this, text);
  };
  undefined;
"""
# Lets a test alter each real frame, and speak as the console, on the way to the page's own listeners.
INTERCEPT = """async () => {
  const { link } = await import("./link.js");
  const deliver = link.dispatchEvent.bind(link);
  window.changes = {};
  window.tell = (kind, detail) => deliver(new CustomEvent(kind, { detail }));
  link.dispatchEvent = (event) => {
    for (const [key, value] of event.type === "frame" ? Object.entries(changes) : []) {
      event.detail[key] = value?.constructor === Object ? { ...event.detail[key], ...value } : value;
    }
    deliver(event);
    if (event.type === "frame" && window.shown) requestAnimationFrame(window.shown);
  };
}"""
# The shown controls that a finger could not press without scrolling.
OUT_OF_REACH = """(selector) => [...document.querySelectorAll(selector)].filter((control) => {
  const { left, top, width, height } = control.getBoundingClientRect();
  const under = (y) => control.contains(document.elementFromPoint(left + width / 2, y));
  return control.checkVisibility() && !(under(top + 2) && under(top + height - 2));
}).map((control) => control.id || control.innerText)"""


@contextmanager
def chromium():
    if not (path := find_browser()):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=list(QUIET_BROWSER))
        yield browser
        browser.close()


class Visitor:
    """Sees the arm through `observer`, and acts only through the page. Like a person, it arms again after a stop."""

    def __init__(self, browser, observer, log, solid=False, **device):
        """Without a graphics card the `solid` view takes a core, so only the tests that concern it have it."""
        self.observer, self.errors = observer, []
        self.need(lambda: "#token" in log())
        self.url = re.search(r"open (http\S+)", log())[1]
        self.page = browser.new_page(**({"viewport": {"width": 1180, "height": 720}} | device))
        self.page.on("pageerror", lambda error: self.errors.append(error))
        if not solid:
            self.page.add_init_script("delete HTMLCanvasElement.prototype.transferControlToOffscreen")
        self.page.goto(self.url)

    def need(self, condition, limit_s=60):
        assert self.observer.wait(limit_s, condition)

    def sees(self, selector, text, limit_s=30):
        self.page.locator(selector, has_text=text).first.wait_for(timeout=1000 * limit_s)

    def until(self, action, condition):
        for _ in range(40):
            action()
            if self.observer.wait(1.5, condition):
                return
        raise AssertionError(self.page.inner_text("#status"))

    def barriers(self):
        """What axe-core finds serious or worse in the page as it stands."""
        script = ROOT / "src/operator_console/node_modules/axe-core/axe.min.js"
        if not script.exists():
            pytest.skip("axe-core comes from npm, which is not installed")
        self.page.evaluate(script.read_text())
        found = [each for each in self.page.evaluate("axe.run()")["violations"] if each["impact"] in SERIOUS]
        return [(each["id"], [node["target"] for node in each["nodes"]]) for each in found]

    def pretend(self, **changes):
        """From now on the page sees its frames with these changes. Returns once it has drawn one."""
        if not self.page.evaluate("'tell' in window"):
            self.page.evaluate(INTERCEPT)
        self.page.evaluate("given => new Promise((done) => [window.changes, window.shown] = [given, done])", changes)

    def out_of_reach(self, selector):
        return self.page.evaluate(OUT_OF_REACH, selector)

    def fresh(self):
        self.observer.wait(0.15)
        return self.observer.teleop

    @property
    def tool(self):
        return messages.xyz(self.observer.arm.tool.position)

    def arm(self):
        if not self.fresh().armed:
            self.until(
                lambda: self.page.click("#arm"), lambda: self.observer.teleop.armed and self.observer.arm.in_control
            )

    def be_somebody(self):
        """Training needs a person. This one takes the loaded profile over, unless somebody is driving already."""
        self.page.wait_for_selector("#profile:not(:empty)", state="attached")
        if self.page.text_content("#profile").startswith("nobody"):
            self.page.click("[data-tab=person]")
            self.page.fill("#new-name", "Ann")
            self.page.check("#with-profile")
            self.page.click("#new-person button")
            self.sees("#reply", "Ann is driving")
            self.page.click("[data-tab=drive]")

    def source(self, name):
        chosen = f"[data-name={name}][aria-pressed=true]"
        self.until(lambda: self.page.click(f"[data-name={name}]"), lambda: self.page.locator(chosen).count())

    def press(self, key, condition):
        self.until(lambda: self.page.keyboard.press(key) or self.observer.wait(2.0, condition), condition)
        self.page.wait_for_timeout(200)

    @property
    def must_let_go(self):
        """After any other pause, the arm goes on by itself."""
        return not self.observer.teleop.armed or self.observer.teleop.stop_reason in ("jog_interrupted", "jog_released")

    def hold(self, key, done, release=True):
        deadline = time.monotonic() + 90
        while time.monotonic() < deadline:
            self.arm()
            self.page.keyboard.down(key)
            self.observer.wait(0.2, done)
            self.observer.wait(6, lambda: done() or self.must_let_go)
            if done() and not release:
                return
            self.page.keyboard.up(key)
            if done():
                return
        raise AssertionError(f"{self.page.inner_text('#status')}: {self.observer.teleop}, tool at {self.tool}")

    def jog_to(self, target):
        for axis, keys in enumerate(("ws", "ad", "qe")):
            while self.fresh() and abs(gap := target[axis] - self.tool[axis]) > 0.012:
                self.hold(keys[int(gap < 0)], lambda a=axis, g=gap: np.sign(g) * (target[a] - self.tool[a]) < 0.01)
