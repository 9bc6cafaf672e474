"""A draft that was refused because a colleague has saved the plan meanwhile."""

import streamlit as st
from pydantic_core import to_jsonable_python

from homereach_dashboard import forms, text, words
from homereach_dashboard.patient import plan_terms
from homereach_dashboard.patient.plan_merge import Clash, merge
from homereach_dashboard.words import Record


def resolve(refusal: str, base: Record, draft: Record, newer: Record, key: str) -> Record | None:
    """Shows what has changed. Gives the draft with those changes in it, once they are accepted."""
    mine = to_jsonable_python(draft)
    with st.container(border=True):
        text.notice(refusal, "doubt")
        text.small("Your draft is as you left it. Bring those changes into it, then save again.")
        clashes = merge(base, mine, newer).clashes
        keeps_mine = {clash.place: _ask(clash, key) for clash in clashes}
        if not st.button("Bring the changes into my draft", type="primary"):
            return None
        answers = {"your choice for each difference": None not in keeps_mine.values() or None}
        if not forms.are_given(answers):
            return None
    return merge(base, mine, newer, [place for place, keeps in keeps_mine.items() if keeps]).plan


def _ask(clash: Clash, key: str) -> bool | None:
    """Whether the draft's own value is to stay."""
    match clash.place:
        case ("exercises", name):
            about = words.name(name)
            mine, theirs = (
                "keep it" if each else "remove it" for each in (clash.mine, clash.theirs)
            )
        case (*within, term):
            about = ", ".join([*map(words.name, within[1:]), plan_terms.label(term)])
            mine, theirs = (plan_terms.value(term, each) for each in (clash.mine, clash.theirs))
    text.lines(about, "You have both changed this. Which is to hold?")
    return st.radio(
        "Which is to hold?",
        [False, True],
        None,
        {False: f"The newer plan: {theirs}", True: f"My draft: {mine}"}.__getitem__,
        key=f"{key}-{clash.place}",
        horizontal=True,
        label_visibility="collapsed",
    )
