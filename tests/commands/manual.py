"""The manual's pages, and the commands in them."""

import re
import shlex

from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
LIVE_BENCHMARKS = ("console", "latency", "neighbours", "people", "safety", "soak")


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text())


def commands_in(page):
    """Each begins with "myoteleop", or with "launch" for one of our launch files."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    for line in lines + re.findall(r"`(\./run bench [^`]*)`", page.read_text()):
        program, *words = shlex.split(line, comments=True) or [""]
        if program in ("./run", "myoteleop") and words[0] not in ("exec", "test"):
            yield "myoteleop", *words
        elif program == "ros2" and words[:2] == ["launch", "bringup"]:
            yield "launch", *words[2:]


def commands_of(kind):
    """Those of myoteleop, each once."""
    commands = (words for page in PAGES for program, *words in commands_in(page) if program == "myoteleop")
    return list(dict.fromkeys(tuple(words) for words in commands if kind_of(words) == kind))


def kind_of(words):
    """Whether a command is a measurement, or else what it needs: hardware, a graph, a recorded run or only takes."""
    verb = words[0]
    if verb in ("teleop", "record", "doctor") or (verb == "study" and not {"--plan", "--synthetic"} & set(words)):
        return "hardware"
    if verb == "bench" or any(word.startswith("data/") for word in words):
        return "live measurement" if verb == "bench" and words[1] in LIVE_BENCHMARKS else "measurement"
    if verb in ("demo", "replay", "show") or "--synthetic" in words:
        return "graph"
    of_takes = verb in ("train", "refit", "recognize", "evaluate", "convert", "inspect")
    return "takes" if of_takes and not any(word.startswith("trials/") for word in words) else "run"
