"""The pieces of the views that Jupyter shows. Every text is escaped, and kept from MathJax."""

from collections.abc import Iterable, Mapping
from html import escape

import pandas as pd

_LEFT = 'style="text-align:left"'


def view(title: str, *parts: str) -> str:
    """A heading above some of the pieces below."""
    return f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>{"".join(parts)}</div>'


def warnings_html(doubts: Iterable[str]) -> str:
    style = 'style="border-left:4px solid #D55E00;padding-left:.6em"'
    return "".join(f"<p {style}><b>Warning:</b> {escape(doubt)}</p>" for doubt in doubts)


def paragraphs_html(headline: str, others: Iterable[str]) -> str:
    first = f'<p style="font-size:1.2em"><b>{escape(headline)}</b></p>'
    return first + "".join(f"<p>{escape(text)}</p>" for text in others)


def picture_html(title: str, png_in_base64: str) -> str:
    return f'<img alt="{escape(title)}" width="640" src="data:image/png;base64,{png_in_base64}">'


def facts_html(facts: Mapping[str, str], title: str = "") -> str:
    rows = (f"<tr>{_name(name)}<td {_LEFT}>{escape(value)}</td></tr>" for name, value in facts.items())
    table = f"<table>{''.join(rows)}</table>" * bool(facts)
    return _fold(title, table, folded=False) if title and facts else table


def frame_html(frame: pd.DataFrame, title: str, folded: bool = False) -> str:
    """A table under a title that folds it away. Of a long one, the first and last rows."""
    table = frame.to_html(border=0, max_rows=60, na_rep="", index_names=False)
    return _fold(title, table, folded) if len(frame) else ""


def notes_html(notes: Iterable[str], title: str = "Notes") -> str:
    items = "".join(f"<li>{escape(note)}</li>" for note in notes if note)
    return _fold(title, f"<ul>{items}</ul>", folded=False) if items else ""


def _name(name: str) -> str:
    """A name that begins with spaces is a part of the one above, and is indented."""
    spaces = len(name) - len(name.lstrip(" "))
    style = (
        f'style="text-align:left;font-weight:normal;padding-left:{1 + spaces / 2:g}em"' if spaces else _LEFT
    )
    return f"<th {style}>{escape(name.lstrip(' '))}</th>"


def _fold(title: str, body: str, folded: bool) -> str:
    return f"<details{'' if folded else ' open'}><summary>{escape(title)}</summary>{body}</details>"
