"""One HTML file that needs nothing else, with tables and plots."""

import base64
import io
import warnings
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

from offline_evaluation.tables import Table
from teleop_common.files import replacing

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
section { overflow-x: auto; margin: 1.5rem 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: 600; padding-bottom: .3rem; min-width: 30rem }
th, td { padding: .2rem .7rem; text-align: right; border-bottom: 1px solid #d9dee6 }
th:first-child, td:first-child { text-align: left; overflow-wrap: anywhere; min-width: 7rem }
.words th, .words td { text-align: left; vertical-align: top; min-width: 4.5rem; overflow-wrap: anywhere }
figure { margin: 1.5rem 0 } figcaption { font-weight: 600 } img { max-width: 100% }
</style>
"""


def _table(table: Table, kind: str = "numbers") -> str:
    rows = [("th", table.headings), *(("td", row) for row in table.rows)]
    body = "\n".join(f"<tr>{''.join(f'<{tag}>{escape(text)}</{tag}>' for text in row)}</tr>" for tag, row in rows)
    return f'<section><table class="{kind}"><caption>{escape(table.title)}</caption>\n{body}\n</table></section>'


def _figure(caption: str, figure: Any) -> str:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A label may have letters that the font lacks.
        figure.savefig(image, format="png", dpi=100, metadata={"Software": None})
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    return f'<figure><figcaption>{escape(caption)}</figcaption><img alt="{escape(caption)}" src="{source}"></figure>'


def write_report(
    path: Path, title: str, tables: Iterable[Table], figures: Iterable[tuple[str, Any]], words: Iterable[Table] = ()
) -> None:
    """`figures` are matplotlib's, each with its caption. `words` are tables of sentences, which come last."""
    parts = [_HEAD, f"<title>{escape(title)}</title><h1>{escape(title)}</h1>", *map(_table, tables)]
    parts += [_figure(caption, figure) for caption, figure in figures]
    parts += [_table(table, "words") for table in words]
    with replacing(path) as file:
        file.write("\n".join(parts).encode(errors="replace"))
