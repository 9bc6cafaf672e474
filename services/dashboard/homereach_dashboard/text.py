"""Showing text that came from people or devices. Streamlit reads most strings as Markdown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal

import streamlit as st

Tone = Literal["note", "good", "doubt", "problem"]


@dataclass(frozen=True)
class Cell:
    """A table's cell with more to it than one line."""

    main: str = ""
    below: str = ""
    flags: Sequence[tuple[str, Tone]] = ()

    def html(self) -> str:
        flags = (f'<div class="hr-flag hr-{tone}">{escape(f)}</div>' for f, tone in self.flags)
        return f"<b>{escape(self.main)}</b><small>{escape(self.below)}</small>{''.join(flags)}"


def heading(words: str, level: int) -> None:
    st.html(f'<h{level} class="hr-heading">{escape(words)}</h{level}>')


def lines(main: str, below: str = "") -> None:
    st.html(f'<div class="hr-lines">{Cell(main, below).html()}</div>')


def small(words: str) -> None:
    lines("", words)


def paragraph(words: str) -> None:
    st.html(f'<div class="hr-lines hr-paragraph">{escape(words)}</div>')


def notice(words: str, tone: Tone) -> None:
    st.html(f'<div class="hr-notice hr-{tone}" role="status">{escape(words)}</div>')


def table(rows: Sequence[Mapping[str, object]], if_empty: str = "There is nothing yet.") -> None:
    if rows:
        st.html(table_html(rows))
    else:
        notice(if_empty, "note")


def table_html(
    rows: Sequence[Mapping[str, object]],
    ids: Sequence[str] = (),
    chosen: str | None = None,
    addresses: Mapping[str, str] | None = None,
) -> str:
    """With ids, each row's first cell stands for it: a button, or a link to its address."""
    body = []
    for number, row in enumerate(rows):
        cells = [
            each.html() if isinstance(each, Cell) else escape(str(each)) for each in row.values()
        ]
        marks = ""
        if ids:
            cells[0] = (
                f'<a class="hr-row" href="{escape(addresses[ids[number]])}">{cells[0]}</a>'
                if addresses
                else f'<button class="hr-row">{cells[0]}</button>'
            )
            current = str(ids[number] == chosen).lower()
            marks = f' data-id="{escape(ids[number])}" aria-current="{current}"'
        body.append(f"<tr{marks}><td>{'</td><td>'.join(cells)}</td></tr>")
    head = "".join(f"<th>{escape(name)}</th>" for name in rows[0])
    inside = f"<thead><tr>{head}</tr></thead><tbody>{''.join(body)}</tbody>"
    return f'<div class="hr-scroll"><table class="hr-table">{inside}</table></div>'
