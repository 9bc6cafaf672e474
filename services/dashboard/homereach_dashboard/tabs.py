"""A page's tabs. Only what is open is drawn, and the address remembers which that is."""

from collections.abc import Callable, Mapping

import streamlit as st

from homereach_dashboard import api, forms

Draw = Callable[..., None]
Views = Mapping[str, Draw]


def show(contents: Mapping[str, Draw | Views], *arguments: object) -> None:
    """A tab may hold several views. The address then names the tab, or one of them."""
    wanted = st.query_params.get("tab")
    views = {name: each if isinstance(each, Mapping) else {} for name, each in contents.items()}
    first = next(iter(contents))
    opened = next((name for name in contents if wanted in (name, *views[name])), first)
    key = forms.starting_at(f"tab-{first}", opened)
    strip = st.tabs(list(contents), key=key, on_change=lambda: _remember(key))
    for tab, (name, content) in zip(strip, contents.items(), strict=True):
        if tab.open:
            with tab, api.showing_errors():
                draw = _chosen(name, content, wanted) if isinstance(content, Mapping) else content
                draw(*arguments)


def _chosen(tab: str, views: Views, wanted: str | None) -> Draw:
    key = forms.starting_at(f"view-{tab}", wanted if wanted in views else next(iter(views)))
    st.pills(
        tab,
        list(views),
        required=True,
        key=key,
        on_change=lambda: _remember(key),
        label_visibility="collapsed",
    )
    return views[st.session_state[key]]


def _remember(key: str) -> None:
    # Streamlit's own binding drops the tab if the last page's timer fires during the switch.
    # It also calls this for a rerun that follows the end of a sign-in, when the state is empty.
    if key in st.session_state:
        st.query_params["tab"] = st.session_state[key]
