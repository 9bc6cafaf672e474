"""The devices that the patient has, and handing out another."""

import streamlit as st

from homereach_dashboard import api, device_parts, text
from homereach_dashboard.words import Record


def tab(patient: Record) -> None:
    devices = api.every("devices")
    own = [each for each in devices if each["patient_id"] == patient["id"]]
    left, right = st.columns([2, 1], gap="large")
    with left:
        device_parts.show_new_credentials(patient["id"])
        if not own:
            text.notice("The patient has no device. Hand one out, and then write a plan.", "note")
        for device in own:
            with st.container(border=True):
                text.lines(
                    device["name"], (device["firmware"] and f"Firmware {device['firmware']}") or ""
                )
                text.table([device_parts.state(device, patient["time_zone"])])
                device_parts.details(device, patient["time_zone"])
    with right:
        shelf = filter(device_parts.is_on_the_shelf, devices)
        if free := {each["id"]: device_parts.name_with_problems(each) for each in shelf}:
            with st.container(border=True):
                device_parts.hand_out("From the shelf", free, patient_id=patient["id"])
        with st.container(border=True):
            text.lines("A new device")
            device_parts.registration(patient["id"], "Register and hand out")
