"""The flags that choose recognition methods."""

from argparse import ArgumentParser, Namespace
from itertools import product

from myoteleop.commands.options import add_flags, words_of
from gesture_recognizer.method import METHODS, Method
from teleop_common.errors import InputError

_OPTIONS = {name: spec for name, spec in Method.parameters().items() if name != "method"}


def add_method_flags(parser: ArgumentParser, note: str) -> None:
    group = parser.add_argument_group("method", note)
    group.add_argument("--method", action="append", default=[], metavar="NAME", help=f"One of: {', '.join(METHODS)}")
    add_flags(group, _OPTIONS, *_OPTIONS)


def methods_of(arguments: Namespace, unnamed: str = "default") -> list[Method]:
    """Every combination of the values given. An option goes to each method that has it, and some method must."""
    names = [name.strip() for word in arguments.method for name in word.split(",")] or [unnamed]
    values = {
        option: [_OPTIONS[option].parsed(option, word.strip()) for word in text.split(",")]
        for option, text in words_of(arguments, _OPTIONS).items()
    }
    methods, used = [], {"segmenter"}
    for name, segmenter in product(METHODS if names == ["all"] else names, values.pop("segmenter", ["own"])):
        own = {option: values[option] for option in Method(name, segmenter).options if option in values}
        used |= set(own)
        methods += [Method(name, segmenter, **dict(zip(own, chosen, strict=True))) for chosen in product(*own.values())]
    if idle := sorted(set(values) - used):
        for value in values[idle[0]]:
            Method.from_mapping({idle[0]: value})
        raise InputError(f"--{idle[0].replace('_', '-')} has no effect on {' or '.join(names)}; see docs/methods.md")
    return list(dict.fromkeys(methods))
