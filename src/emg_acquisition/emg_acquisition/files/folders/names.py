"""A pattern that says what the parts of a path mean, such as S{person}/{session}_C{label}_R{take}.csv."""

import re
import unicodedata

from teleop_common.errors import InputError, no_such

FIELDS = ("person", "session", "label", "take")
MAX_PARTS = 12
_PART = re.compile(r"(\{[^{}]*\}|\*\*/|\*+)")


class Names:
    def __init__(self, pattern: str) -> None:
        parts = _PART.split(unicodedata.normalize("NFC", pattern).replace("\\", "/").removeprefix("./"))
        if any("{" in text or "}" in text for text in parts[::2]):
            raise InputError(f"--names has a brace that opens or closes no field: {pattern}")
        if len(parts) // 2 > MAX_PARTS:
            raise InputError(f"--names may have {MAX_PARTS} fields and stars, and has {len(parts) // 2}")
        # A take is a number if it can be, so that {label}{take} parts "fist12" where a person would.
        self._forms = [_compiled(parts, take) for take in (r"\d+", "[^/]+?")]

    def fields_in(self, path: str) -> dict[str, str] | None:
        """None unless the path ends as the pattern says. Its folders are parted by slashes."""
        path = unicodedata.normalize("NFC", path)
        return next((match.groupdict() for form in self._forms if (match := form.fullmatch(path))), None)


def _compiled(parts: list[str], take: str) -> re.Pattern[str]:
    """From text and fields in turn. A field loses its leading zeros, and is the same wherever it stands."""
    seen, pieces = set[str](), ["(?:.*/)?"]
    for n, part in enumerate(parts):
        if n % 2 == 0:
            pieces.append(re.escape(part))
        elif part.startswith("*"):
            pieces.append("(?:.*/)?" if part == "**/" else "[^/]*?")
        elif (name := part[1:-1].strip().lower()) not in FIELDS:
            raise no_such("field of --names called", name, FIELDS, list_all=True)
        else:
            own = f"(?P={name})" if name in seen else f"(?P<{name}>{take if name == 'take' else '[^/]+?'})"
            pieces.append(rf"(?:0+(?=\d))?{own}")
            seen.add(name)
    return re.compile("".join(pieces), re.IGNORECASE)
