"""A pattern for --names, from what varies in a folder's paths."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

# The words that stand before each field's value.
_CUES = {
    "person": re.compile("s|sub|subj|subject|p|participant|person|user|male|female"),
    "session": re.compile("d|day|ses|sess|session|pos|position"),
    "label": re.compile("c|class|g|gest|gesture|m|mov|motion|movement|label|task|pose"),
    "take": re.compile("r|rep|repetition|t|trial|take|run|sample"),
}
# Ways to cut a name into pieces, from the finest: each word, words that follow each other, and not at all.
_CUTS = (r"\d+|[^\W\d_]+|.", r"\d+|[^\W\d_]+(?:[ _-][^\W\d_]+)*|.", r".+")
# One piece of every path.
Slot = tuple[str, ...]


def names_a_person_or_day(name: str) -> bool:
    match = re.fullmatch(r"([a-z]+)[ _-]?\d+", name.lower())
    return bool(match and any(_CUES[field].fullmatch(match[1]) for field in ("person", "session")))


def suggest(paths: Sequence[str], labelled: bool) -> str:
    """For most of these paths, whose folders are parted by slashes. Files that are `labelled` need no {label}."""
    kinds = [(path.count("/"), path.rpartition(".")[2] * ("." in path)) for path in paths]
    usual = Counter(kinds).most_common(1)[0][0]
    suffix = usual[1] and f".{usual[1]}"
    rows = [path.removesuffix(suffix).split("/") for path, kind in zip(paths, kinds, strict=True) if kind == usual]
    cuts = [_cut_for(names) for names in zip(*rows, strict=True)]
    pieces = [_pieces(row, cuts) for row in rows]
    shape = Counter(map(len, pieces)).most_common(1)[0][0]
    slots = [part for slot in zip(*(row for row in pieces if len(row) == shape), strict=True) for part in _parted(slot)]
    fields = _fields(slots, labelled)
    return "".join(fields.get(_values(slot), "*") if len(set(slot)) > 1 else slot[0] for slot in slots) + suffix


def _pieces(names: Sequence[str], cuts: Sequence[str]) -> list[str]:
    return [piece for name, cut in zip(names, cuts, strict=True) for piece in ("/", *re.findall(cut, name))][1:]


def _cut_for(names: Sequence[str]) -> str:
    """The finest that gives nearly all of these the same pieces."""
    for cut in _CUTS:
        shapes = Counter(tuple(piece[0].isdecimal() for piece in re.findall(cut, name)) for name in names)
        if shapes.most_common(1)[0][1] >= 0.95 * len(names):
            break
    return cut


def _parted(slot: Slot) -> list[Slot]:
    """The whole words that all its values begin with, what differs, and the words that all end with."""
    if len(set(slot)) == 1:
        return [slot]
    start = re.sub(r"[^\W_]*$", "", _shared(slot))
    end = re.sub(r"^[^\W_]*", "", _shared([value[len(start) :][::-1] for value in slot])[::-1])
    middle = tuple(value[len(start) : len(value) - len(end)] for value in slot)
    return [part for part in ((start,) * len(slot), middle, (end,) * len(slot)) if any(part)]


def _shared(texts: Sequence[str]) -> str:
    return "".join(same[0] for same in takewhile(lambda each: len(set(each)) == 1, zip(*texts, strict=False)))


def _values(slot: Slot) -> Slot:
    return tuple(value.lstrip("0").lower() for value in slot)


def _fields(slots: Sequence[Slot], labelled: bool) -> dict[Slot, str]:
    """By the word before each slot that varies; and for those left, by what is usual in their place."""
    free = [field for field in _CUES if not (labelled and field == "label")]
    fields: dict[Slot, str] = {}

    def give(slot: Slot, field: str) -> None:
        if field in free and _values(slot) not in fields:
            fields[_values(slot)] = f"{{{field}}}"
            free.remove(field)

    before, varying = "", list[Slot]()
    for slot in slots:
        if len(set(slot)) == 1:
            before += slot[0]
            continue
        word = re.findall(r"(?:^|[^a-z])([a-z]*)[ _-]?$", before.lower())
        for field in (field for field, cue in _CUES.items() if word and cue.fullmatch(word[0])):
            give(slot, field)
        before, varying = "", [*varying, slot]
    words = [slot for slot in varying if not slot[0].isdecimal()]
    for slot in sorted(words, key=lambda slot: ("rest" in _values(slot), len(set(slot))), reverse=True):
        give(slot, "label")

    def left() -> list[Slot]:
        return [slot for slot in varying if _values(slot) not in fields]

    for field, place in (("take", -1), ("label", -1), ("person", 0), ("session", 0)):
        if len(left()) > (field == "take" and "label" in free):
            give(left()[place], field)
    return fields
