"""Writes docs/reference.md from the definitions: `./run exec python tools/reference.py > docs/reference.md`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from bringup.graph import ARGUMENTS
from bringup.nodes import NODES
from teleop_common.parameters import Parameter

HEAD = """\
# Launch arguments and parameters

<!-- Written by tools/reference.py. Change the definitions, not this page. -->

A launch argument with a parameter's name sets it in every node that has it, over the parameter
file. `myoteleop` takes the same arguments as flags. Parameters are read once, at start-up; a
misspelt name or a value out of range ends the run with status 2."""


def table(title: str, specs: Mapping[str, Parameter]) -> Iterator[str]:
    yield f"\n## {title}\n\n| Name | Default | Allowed | Meaning |\n|---|---|---|---|"
    for name, spec in specs.items():
        default = f"`{spec.shown}`" if spec.shown else ""
        yield f"| `{name}` | {default} | {f'{spec.allowed} {spec.unit}'.strip()} | {spec.meaning} |"


def page() -> str:
    sections = {f"{kind}.launch.py": specs for kind, specs in ARGUMENTS.items()}
    sections |= {name: kind.settings.parameters() for name, kind in NODES.items()}
    return "\n".join([HEAD, *(line for title, specs in sections.items() for line in table(title, specs))])


if __name__ == "__main__":
    print(page())
