"""The `myoteleop` command, under the name by which it was released."""

from myoteleop.cli import main, parse

__all__ = ["main", "parse"]
