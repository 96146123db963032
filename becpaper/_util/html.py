"""The tables with which codes and results show themselves in a notebook."""

from collections.abc import Mapping, Sequence
from html import escape


def _table(caption: str, rows: list[str]) -> str:
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    opening = '<table class="tex2jax_ignore mathjax_ignore">'  # a $ in a file's name is no formula
    return f"{opening}<caption>{escape(caption)}</caption>{body}</table>"


def _cells(tag: str, *texts: str) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def html_table(caption: str, rows: Sequence[Sequence[str]]) -> str:
    """Plain text cells, the first row being the header."""
    header, *body = rows
    return _table(caption, [_cells("th", *header), *(_cells("td", *row) for row in body)])


def html_facts(caption: str, facts: Mapping[str, object]) -> str:
    """A row for each name and its value."""
    rows = [_cells("th", name) + _cells("td", str(value)) for name, value in facts.items()]
    return _table(caption, rows)
