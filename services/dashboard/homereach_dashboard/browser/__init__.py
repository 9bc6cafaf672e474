"""The few things that need a script of our own in the browser."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from homereach_dashboard import api, text
from homereach_dashboard.words import Record

LARGEST_UPLOAD_BYTES = 8_000_000_000  # the API's limit, so that nobody waits to be refused
_SHARED_SCRIPT = {"replay": "arm", "live": "arm", "go": "address", "picker": "address"}


def set_style() -> None:
    st.html(f"<style>{_source('style.css')}</style>")


def keep_token(token: str) -> None:
    _mount("cookie", "cookie", token)


def check_access(token: str, me: Record, patient_ids: list[str], every_s: float) -> None:
    """Reruns the script once the token no longer has that role, or sees all of those patients."""
    data = {"token": token, "patient_ids": patient_ids, "every_ms": 1000 * every_s}
    data |= {name: me[name] for name in ("role", "patient_id")}
    _mount("access", "access", data, on_ended_change=lambda: None)


def watch_for_alerts(patient_id: str, revisions: Mapping[str, int], every_s: float) -> None:
    """Offers to draw the page anew once there is an urgent alert beyond those revisions."""
    address = f"files/{api.address('alerts', patient_id=patient_id)}"
    data = {"address": address, "revisions": dict(revisions), "every_ms": 1000 * every_s}
    _mount("new_alerts", "new-alerts", data, on_wanted_change=lambda: None)


def ignore_second_clicks() -> None:
    _mount("clicks", "clicks", None)


def go(address: str, replace: bool = False) -> None:
    """With `replace`, the present page leaves the browser's history."""
    _mount("go", "go", {"address": address, "replace": replace})


def pick(
    rows: Mapping[str, Mapping[str, object]], key: str, chosen: str | None = None
) -> str | None:
    """A table of rows by id, as one element however long. Gives the id that was just clicked."""
    table = text.table_html(list(rows.values()), list(rows), chosen)
    clicked = _mount("picker", key, table, on_clicked_change=lambda: None).get("clicked")
    return str(clicked) if clicked in rows else None


def link_table(
    rows: Mapping[str, Mapping[str, object]], addresses: Mapping[str, str], key: str
) -> None:
    """A table of rows by id, each of which leads to its address."""
    _mount("picker", key, text.table_html(list(rows.values()), list(rows), addresses=addresses))


def replay(frames: Record, angles: Mapping[str, str], start_s: float, key: str) -> None:
    """The arm in 3D, with the named angles read out beside it."""
    shown = {label: frames["angles_deg"][name] for name, label in angles.items()}
    _mount("replay", key, frames | {"angles_deg": shown, "start_s": start_s})


def upload(address: str, key: str) -> str | None:
    """A file field and its button. Gives "new" or "repeat" once a file has been stored."""
    limit = f"{LARGEST_UPLOAD_BYTES // 10**9} GB"
    data = {
        "address": address,
        "limit_bytes": LARGEST_UPLOAD_BYTES,
        "too_large": f"The file is over the limit of {limit}. Split it into parts.",
        "unreachable": api.UNREACHABLE,
    }
    finished = _mount("upload", key, data, on_finished_change=lambda: None).get("finished")
    return str(finished) if finished else None


def live(patient_id: str, key: str) -> None:
    """The exercise that is under way, drawn as each event comes and without a rerun."""
    _mount("live", key, patient_id)


def _mount(name: str, key: str, data: object, **callbacks: Any) -> Any:
    script = "".join(_source(f"{part}.js") for part in (_SHARED_SCRIPT.get(name), name) if part)
    component = st.components.v2.component(f"homereach_{name}", js=script, isolate_styles=False)
    return component(key=key, data=data, **callbacks)


@cache
def _source(file: str) -> str:
    return Path(__file__).with_name(file).read_text("utf-8")
