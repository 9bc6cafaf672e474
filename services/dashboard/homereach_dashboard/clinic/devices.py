"""All devices, and data whose wearer is unknown."""

import re

import streamlit as st

from homereach_dashboard import api, browser, device_parts, forms, text, words
from homereach_dashboard.words import Record


def page() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        text.heading("Devices", 1)
        with st.popover("Register a device", icon=":material/add:", key=forms.fresh("new-device")):
            device_parts.registration(None, "Register")
    device_parts.show_new_credentials(None)
    devices = {each["id"]: each for each in sorted(api.every("devices"), key=_urgency)}
    patients = {each["id"]: each["name"] for each in api.every("patients")}
    for waiting in api.every("unplaced-data"):
        with st.container(border=True):
            _unplaced(waiting, devices.get(waiting["device_id"]), patients)
    if not devices:
        text.notice("There are no devices yet. Register the first with the button above.", "note")
        return
    above, chosen = st.container(), st.session_state.get("device")
    rows = {key: _row(each, patients) for key, each in devices.items()}
    if clicked := browser.pick(rows, "devices", chosen):
        st.session_state["device"] = clicked
        st.rerun()
    with above:
        if chosen in devices:
            _chosen(devices[chosen], patients)
        else:
            text.small("Choose a device to hand it out, take it back or see what is wrong with it.")


def _urgency(device: Record) -> tuple[object, ...]:
    fine = not device_parts.has_trouble(device)
    by_number = re.sub(r"\d+", lambda digits: digits[0].zfill(9), device["name"].casefold())
    return bool(device["revoked_at"]), fine, not device["assignment"], by_number


def _row(device: Record, patients: dict[str, str]) -> Record:
    kind = words.ALL_DEVICE_KINDS[device["kind"]]
    return {
        "Device": text.Cell(device["name"], kind),
        "With": patients.get(device["patient_id"], "Nobody"),
        **device_parts.state(device, words.own_zone()),
    }


def _chosen(device: Record, patients: dict[str, str]) -> None:
    with st.container(border=True):
        text.lines(device["name"], patients.get(device["patient_id"], ""))
        if device_parts.is_on_the_shelf(device):
            device_parts.hand_out("To", patients, device_id=device["id"])
        device_parts.details(device, words.own_zone())


def _unplaced(waiting: Record, device: Record | None, patients: dict[str, str]) -> None:
    zone = words.own_zone()
    name = device["name"] if device else words.ALL_DEVICE_KINDS[waiting["device_kind"]]
    at = words.at(waiting["measured_from"], zone) + (
        " or earlier" if waiting["clock_estimated"] else ""
    )
    lasted = words.duration(waiting["measured_from"], waiting["measured_until"])
    amount = f"{lasted}, with {words.count(waiting['sessions_started'], 'session')}"
    wearers = [
        f"{each['name'] or 'a patient of another caseload'} "
        + (f"until {words.at(each['had_it_until'], zone)}" if each["had_it_until"] else "now")
        for each in waiting["candidates"]
    ]
    likely = {c["patient_id"]: c["name"] for c in waiting["candidates"] if c["patient_id"]}
    with st.form(f"place-{waiting['id']}", border=False):
        text.notice(f"Whose data is this? {name}, {at}: {amount}.", "doubt")
        text.small(
            f"The device was with {'; '.join(wearers) or 'nobody'}. Placing cannot be undone."
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            patient = forms.choose("It was worn by", likely | patients, width=400)
            if st.form_submit_button("Place it") and forms.are_given({"a patient": patient}):
                body = {"boot": waiting["boot"], "patient_id": patient}
                forms.save(
                    "It is being measured.",
                    "POST",
                    "devices",
                    waiting["device_id"],
                    "placements",
                    body=body,
                )
    if st.session_state["me"]["role"] == "admin":
        gone = "For data of a patient who was erased. It goes for good."
        if forms.confirmed("Erase this data", gone, f"erase-{waiting['id']}"):
            route = ("devices", waiting["device_id"], "unplaced-data", str(waiting["boot"]))
            forms.save("The data is erased.", "DELETE", *route)
