"""What the clinic's and the patient's pages both show of a device, and do with one."""

from collections.abc import Mapping

import streamlit as st

from homereach_dashboard import api, forms, text, words
from homereach_dashboard.words import Record

LOW_BATTERY_PERCENT = 20
REFUSALS_SHOWN = 20
# In short, and what it means.
_FAULTS = {
    "dropped": (
        "Dropped samples",
        "Its memory was full, so samples were lost. It needs a connection more often.",
    ),
    "sensor_fault": (
        "Sensor fault",
        "A sensor stopped, and measured nothing until it was back. Check its cable.",
    ),
    "spool_fault": (
        "Memory fault",
        "Its memory damaged samples before they were sent. If that recurs, replace the device.",
    ),
}


def has_trouble(device: Record) -> bool:
    return _has_low_battery(device) or bool(_problems(device))


def _has_low_battery(device: Record) -> bool:
    return device["battery"] is not None and device["battery"] <= LOW_BATTERY_PERCENT


def _problems(device: Record) -> list[tuple[str, text.Tone]]:
    found = [_FAULTS[fault["event"]][0] for fault in device["faults"]]
    if device["refused_packets"]:
        found.append(f"{words.count(device['refused_packets'], 'packet')} refused")
    return [(each, "doubt") for each in found]


def name_with_problems(device: Record) -> str:
    problems = ", ".join(problem.lower() for problem, _ in _problems(device))
    return f"{device['name']} ({problems})" if problems else str(device["name"])


def is_on_the_shelf(device: Record) -> bool:
    return not (device["assignment"] or device["revoked_at"])


def state(device: Record, time_zone: str) -> Record:
    link = {True: "Online", False: "Offline", None: "Not reported"}[device["online"]]
    battery = words.number(device["battery"], "{:.0f}%")
    low, problems = _has_low_battery(device), _problems(device)
    return {
        "Connection": "Revoked" if device["revoked_at"] else link,
        "Last heard": words.when(device["heard_at"], time_zone),
        "Battery": text.Cell(flags=[(f"{battery}, low", "doubt")]) if low else battery,
        "Still to send": words.NOTHING
        if device["backlog"] is None
        else words.count(device["backlog"], "packet"),
        "Problems": text.Cell(flags=problems) if problems else "None",
    }


def _explained(fault: Record, time_zone: str) -> str:
    facts = [
        words.at(fault["last_at"], time_zone),
        fault["place"] and f"{fault['place'].replace('_', ' ')} sensor",
        fault["reason"] and f"“{fault['reason']}”",
    ]
    return (
        f"{_FAULTS[fault['event']][1]} {words.count(fault['reports'], 'report')} in seven days. "
        f"The last: {', '.join(filter(None, facts))}."
    )


def hand_out(label: str, choices: Mapping[str, str], **known: str) -> None:
    """Given a `device_id` the choices are patients, and given a `patient_id` they are devices."""
    asked = "patient" if "device_id" in known else "device"
    with (
        st.form(forms.fresh("hand-out"), border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        chosen = forms.choose(label, choices, width=400)
        if st.form_submit_button("Hand out", type="primary") and forms.are_given(
            {f"a {asked}": chosen}
        ):
            body = known | {f"{asked}_id": chosen}
            forms.save("Handed out.", "PUT", "devices", body.pop("device_id"), "wearer", body=body)


def details(device: Record, time_zone: str) -> None:
    """Its faults, what can be done with it, and its refused packets."""
    route, key = ("devices", device["id"]), device["id"]
    for fault in device["faults"]:
        text.notice(_explained(fault, time_zone), "doubt")
    with st.container(horizontal=True):
        if device["patient_id"] and st.button("Take back", key=f"back-{key}"):
            forms.save(
                "Taken back. What it has measured still reaches the patient.",
                "DELETE",
                *route,
                "wearer",
            )
        with (
            st.popover("Rename", key=forms.fresh(f"rename-{key}")),
            st.form(f"name-{key}", border=False),
        ):
            name = st.text_input("Name, as on its sticker", device["name"], max_chars=200)
            if st.form_submit_button("Save name") and forms.are_given({"a name": name}):
                forms.save("Renamed.", "PATCH", *route, body={"name": name})
        lost = "It can never connect again, so what it has not yet sent cannot arrive."
        if not device["revoked_at"] and forms.confirmed("Revoke", lost, f"revoke-{key}"):
            forms.save("The device is revoked.", "DELETE", *route)
    if device["refused_packets"]:
        refused = api.get(*route, "refused-packets", limit=REFUSALS_SHOWN)["items"]
        with st.expander("Why packets were refused"):
            text.table(
                [
                    {"Arrived": words.when(r["received_at"], time_zone), "Reason": r["reason"]}
                    for r in refused
                ]
            )


def registration(patient_id: str | None, label: str) -> None:
    with st.form(forms.fresh("register"), border=False), api.showing_errors():
        kind = forms.choose("Kind", words.DEVICE_KINDS, "arm")
        name = st.text_input("Name, as on its sticker", max_chars=200, placeholder="Optional")
        if st.form_submit_button(label):
            body = {"kind": kind, "name": name.strip() or None, "patient_id": patient_id}
            st.session_state["registered"] = api.send("POST", "devices", body=body)
            forms.finish("The device is registered.")


def show_new_credentials(patient_id: str | None) -> None:
    device = st.session_state.get("registered")
    if device and device["patient_id"] == patient_id:
        secrets = {"User name": device["mqtt_username"], "Password": device["mqtt_password"]}
        forms.show_once("registered", "Put these into the device.", secrets)
