"""Writes docs/reference.md from the definitions: `./run exec python tools/reference.py > docs/reference.md`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

from bringup.graph.arguments import ARGUMENTS
from bringup.nodes import NODES
from gesture_recognizer.method import Method
from teleop_common.parameters import Parameter

ROOT = Path(__file__).resolve().parents[1]
OURS = "gesture_msgs"
HEAD = """\
# Launch arguments, parameters and messages

<!-- Written by tools/reference.py. Change the definitions, not this page. -->

This page lists the arguments of each launch file, the parameters of each node, and the message and service types.
Units are SI unless another is given. [Nodes, topics and services](topics.md) says where each message is used, and
[the glossary](glossary.md) explains this project's own terms.

- You can give any node parameter as a launch argument. It then sets that parameter in every node that has it, and
  overrides the parameter file.
- A launch argument that neither myoteleop nor Kinova's launch file knows is refused. If your own launch file includes
  one of myoteleop's, an unknown argument only causes a warning.
- The `myoteleop` command takes the launch arguments in the first three tables as flags.
- You can use the output of `ros2 param dump` as a parameter file.
- Parameters are read once, at start-up. A misspelt name or a value out of range ends the run with exit status 2."""


def table(title: str, specs: Mapping[str, Parameter]) -> Iterator[str]:
    yield f"\n## {title}\n\n| Name | Default | Allowed | Meaning |\n|---|---|---|---|"
    for name, spec in specs.items():
        default = f"`{spec.shown}`" if spec.shown else ""
        yield f"| `{name}` | {default} | {f'{spec.allowed} {spec.unit}'.strip()} | {spec.meaning} |"


def definitions() -> Iterator[str]:
    yield "\n## Messages"
    for file in sorted((ROOT / "src" / OURS).glob("*/*.[ms][sr][gv]")):
        yield f"\n### {file.stem}\n\n```\n{file.read_text(encoding='utf-8').strip()}\n```"


def page() -> str:
    sections = {f"{kind}.launch.py": specs for kind, specs in ARGUMENTS.items()}
    sections |= {name: kind.settings.parameters() for name, kind in NODES.items()}
    sections["Recognition methods"] = Method.parameters()
    tables = (line for title, specs in sections.items() for line in table(title, specs))
    return "\n".join([HEAD, *tables, *definitions()])


if __name__ == "__main__":
    print(page())
