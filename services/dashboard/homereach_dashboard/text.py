"""Showing text that came from people or devices. Streamlit reads most strings as Markdown."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Literal

import streamlit as st

_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding-top: 3rem; max-width: 1300px }
.hr-notice { padding: .6rem 1rem; border-radius: .5rem; overflow-wrap: anywhere }
.hr-note { background: #e8f1f8 }
.hr-doubt { background: #fdf3d8 }
.hr-problem { background: #fde4e4 }
.hr-heading { margin: 0; padding: 0; overflow-wrap: anywhere }
.hr-lines { overflow-wrap: anywhere } .hr-lines small { display: block; color: #555 }
.hr-table { border-collapse: collapse; width: 100% }
.hr-table :is(td, th) { padding: .25rem .5rem; border-bottom: 1px solid #ddd; text-align: left }
</style>"""


def set_style() -> None:
    st.html(_STYLE)


def heading(words: str, level: int) -> None:
    st.html(f'<h{level} class="hr-heading">{escape(words)}</h{level}>')


def lines(main: str, below: str = "") -> None:
    st.html(f'<div class="hr-lines"><b>{escape(main)}</b><small>{escape(below)}</small></div>')


def small(words: str) -> None:
    st.html(f'<div class="hr-lines"><small>{escape(words)}</small></div>')


def notice(words: str, tone: Literal["note", "doubt", "problem"]) -> None:
    st.html(f'<div class="hr-notice hr-{tone}" role="status">{escape(words)}</div>')


def table(rows: Sequence[Mapping[str, object]]) -> None:
    head = "".join(f"<th>{escape(name)}</th>" for name in rows[0])
    body = "".join(
        "<tr>" + "".join(f"<td>{escape(str(value))}</td>" for value in row.values()) + "</tr>"
        for row in rows
    )
    st.html(f'<table class="hr-table"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>')
