"""Writes docs/reference.md from the definitions: `./run exec python tools/reference.py > docs/reference.md`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from bringup.graph import ARGUMENTS
from bringup.nodes import NODES
from gesture_recognizer.method import Method
from teleop_common.parameters import Parameter

ROOT = Path(__file__).resolve().parents[1]
HELPERS = {
    "mapper": [
        "command_mapper.routines.services",
        "command_mapper.assist.topics",
        "command_mapper.showing",
        "command_mapper.robot_topics",
    ],
    "kinova_bridge": [
        "arm_control.bridge_node",
        "arm_control.reporter",
        "arm_control.obstacle_topics",
        "teleop_common.alarm",
    ],
    "watchdog": ["teleop_common.alarm"],
    "arm_simulator": ["teleop_simulation.arm.manager"],
    "markers": ["operator_console.drawing"],
    "console": ["operator_console.study.lab"],
    "classifier": ["gesture_recognizer.learner"],
}
OURS = "gesture_msgs"
HEAD = """\
# Topics, services, launch arguments and parameters

<!-- Written by tools/reference.py. Change the definitions, not this page. -->

Names are relative, so a namespace moves them all. Units are SI. Types without a package are
`gesture_msgs`', and their fields are [at the end](#messages). [Architecture](architecture.md#the-drivers-side)
has what passes to and from the robot's driver.
Each node that has services also tells of its requests on `calls` (Call).

Any parameter's name is also a launch argument. It sets that parameter in every node that has it, over
the parameter file. A name that is neither ours nor Kinova's is refused; where another launch file
includes ours, it is only warned of. `myoteleop` takes the arguments in the first three tables as flags.
The output of `ros2 param dump` can be used as a parameter file. Parameters are read once, at
start-up; a misspelt name or a value out of range ends the run with status 2."""


def table(title: str, specs: Mapping[str, Parameter]) -> Iterator[str]:
    yield f"\n## {title}\n\n| Name | Default | Allowed | Meaning |\n|---|---|---|---|"
    for name, spec in specs.items():
        default = f"`{spec.shown}`" if spec.shown else ""
        yield f"| `{name}` | {default} | {f'{spec.allowed} {spec.unit}'.strip()} | {spec.meaning} |"


def source_of(node: str) -> str:
    """Its module, with those that publish or serve for it."""
    package = ROOT / "src" / NODES[node].package
    module = re.findall(rf'"{node} = ([\w.]+):main"', (package / "setup.py").read_text())[0]
    files = [module, *HELPERS.get(node, [])]
    paths = (ROOT / "src" / name.partition(".")[0] / f"{name.replace('.', '/')}.py" for name in files)
    return "".join(path.read_text(encoding="utf-8") for path in paths)


def interfaces() -> Iterator[str]:
    yield "\n## Topics and services\n\n| Node | Publishes | Serves |\n|---|---|---|"
    for node in NODES:
        source = source_of(node)
        homes = {
            name: home
            for home, names in re.findall(r"from (\w+)\.[ms]\w+ import (.*)", source)
            for name in names.split(", ")
        }
        offered = re.findall(r'\.offer(_named)?\("(.+?)"', source)
        columns = [re.findall(rf'\.create_{what}\(\s*(\w+), "([^_].*?)"', source) for what in ("publisher", "service")]
        cells = [[(f"{homes[kind]}/{kind}", name) for kind, name in column] for column in columns]
        cells[1] += [("Named" if named else "std_srvs/Trigger", name) for named, name in offered]
        shown = ("<br>".join(f"`{name}` {kind.removeprefix(f'{OURS}/')}" for kind, name in cell) for cell in cells)
        yield f"| `{node}` | {' | '.join(shown)} |"


def definitions() -> Iterator[str]:
    yield "\n## Messages"
    for file in sorted((ROOT / "src" / OURS).glob("*/*.[ms][sr][gv]")):
        yield f"\n### {file.stem}\n\n```\n{file.read_text(encoding='utf-8').strip()}\n```"


def page() -> str:
    sections = {f"{kind}.launch.py": specs for kind, specs in ARGUMENTS.items()}
    sections |= {name: kind.settings.parameters() for name, kind in NODES.items()}
    sections["Recognition methods"] = Method.parameters()
    tables = (line for title, specs in sections.items() for line in table(title, specs))
    return "\n".join([HEAD, *interfaces(), *tables, *definitions()])


if __name__ == "__main__":
    print(page())
