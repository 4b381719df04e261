"""The flags that choose recognition methods."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from itertools import product

from gesture_recognizer.method import Method, method_names
from myoteleop.commands.options import add_flags, words_of
from teleop_common.errors import InputError

_OPTIONS = {name: spec for name, spec in Method.parameters().items() if name != "method"}


def add_method_flags(parser: ArgumentParser, note: str) -> None:
    group = parser.add_argument_group("method", note)
    names = ", ".join(method_names())
    group.add_argument("--method", action="append", default=[], metavar="NAME", help=f"The recognition method: {names}")
    add_flags(group, _OPTIONS, *_OPTIONS)


def methods_of(arguments: Namespace, unnamed: Method | None = None) -> list[Method]:
    """Every combination of the values given. An option goes to each method that has it, and some method must."""
    names = [name.strip() for word in arguments.method for name in word.split(",")]
    plain = [Method.plain(name) for name in (method_names() if names == ["all"] else names)]
    plain = plain or [Method.plain(unnamed.method, unnamed.given) if unnamed else Method()]
    values = {
        option: [_OPTIONS[option].parsed(option, word.strip()) for word in text.split(",")]
        for option, text in words_of(arguments, _OPTIONS).items()
    }
    methods, used = [], {"segmenter"}
    for method, segmenter in product(plain, values.pop("segmenter", ["own"])):
        method = replace(method, segmenter=segmenter)
        own = {option: values[option] for option in method.options if option in values}
        used |= set(own)
        methods += [replace(method, **dict(zip(own, chosen, strict=True))) for chosen in product(*own.values())]
    if idle := sorted(set(values) - used):
        for value in values[idle[0]]:
            Method.from_mapping({idle[0]: value})
        titles = " or ".join(names or [plain[0].name])
        raise InputError(f"--{idle[0].replace('_', '-')} has no effect on {titles}; see docs/methods.md")
    return list(dict.fromkeys(methods))
