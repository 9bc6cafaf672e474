"""What forms and buttons do alike: send a change, and say how it went."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from homereach_dashboard import api, attempts, text
from homereach_dashboard.words import Record


def save(done: str, method: str, *path: str, body: Record | None = None) -> None:
    """Draws the page anew if it worked. If not, the cause is shown and what was typed stays."""
    with api.showing_errors():
        api.send(method, *path, body=body)
        finish(done)


def finish(done: str) -> None:
    """`done` is read as Markdown, so it must be our own words."""
    attempts.conclude()
    st.session_state["done"] = done
    st.session_state["changes"] = st.session_state.get("changes", 0) + 1
    st.rerun()


def say_what_was_done() -> None:
    if done := st.session_state.pop("done", None):
        st.toast(done, icon=":material/check:")


def fresh(key: str) -> str:
    """A key for a form or popover that is to be empty and shut again after a change."""
    return f"{key}-{st.session_state.get('changes', 0)}"


def are_given(values: Mapping[str, object]) -> bool:
    stripped = {name: v.strip() if isinstance(v, str) else v for name, v in values.items()}
    if missing := [name for name, value in stripped.items() if value in (None, "", [])]:
        text.notice(f"Please give {' and '.join(missing)}.", "problem")
    return not missing


def pager(passed: list[str], page: Record) -> None:
    """`passed` holds the last item of each page before this one."""
    with st.container(horizontal=True):
        if passed:
            st.button("Newer", on_click=passed.remove, args=(passed[-1],))
        if page["next"]:
            st.button("Older", on_click=passed.append, args=(page["items"][-1]["id"],))


def choose(label: str, options: Mapping[str, str], chosen: str | None = None, **more: Any) -> Any:
    """Of ids with their names. A select box shows those as plain text, unlike radio buttons."""
    ids = list(options)
    index = ids.index(chosen) if chosen in ids else None
    return st.selectbox(label, ids, index, told_apart(options).__getitem__, **more)


def amount(
    label: str, value: float | None = None, key: str | None = None, if_empty: str | None = None
) -> float | None:
    """A number that may be left empty."""
    key = starting_at(f"amount-{key or label}", None if value is None else float(value))
    return st.number_input(label, 0.0, None, None, 1.0, "%g", key, placeholder=if_empty)


def starting_at(key: str, value: object) -> str:
    """Streamlit lets a field be emptied only if its default is empty, so fill it by its key."""
    st.session_state.setdefault(key, value)
    return key


def confirmed(label: str, consequence: str, key: str) -> bool:
    with st.popover(label, key=fresh(key)):
        text.lines("Are you sure?", consequence)
        return st.button(f"Yes, {label.lower()}", key=f"{key}-yes", type="primary")


def show_once(key: str, purpose: str, secrets: Mapping[str, str]) -> None:
    """Secrets that wait under that key of the session's state, until they are put away."""
    with st.container(border=True, key="secrets"):
        text.lines(purpose, "They cannot be shown again.")
        for label, secret in secrets.items():
            text.small(label)
            st.code(secret, language=None)
        st.button("Done, hide this", on_click=st.session_state.pop, args=(key, None))


def download(label: str, *path: str, **query: object) -> None:
    st.link_button(label, f"files/{api.address(*path, **query)}", icon=":material/download:")


def told_apart(options: Mapping[str, str]) -> dict[str, str]:
    """Streamlit knows a choice by its label, so two patients of one name would be confused."""
    labels: dict[str, str] = {}
    for option, name in options.items():
        label, number = name, 1
        while label in labels:
            number += 1
            label = f"{name} ({number})"
        labels[label] = option
    return {option: label for label, option in labels.items()}
