"""Evidence for a biller: days with data and logged minutes, against the US thresholds."""

from datetime import date

import streamlit as st

from homereach_dashboard import api, forms, tabs, text, words
from homereach_dashboard.clinic import thresholds
from homereach_dashboard.words import Record

MONTHS_OFFERED = 24


def page() -> None:
    text.heading("Billing", 1)
    tabs.show({"Remote monitoring": _month, "Thresholds": thresholds.tab})


def span(counted: Record) -> str:
    return f"{words.day(counted['first'])} to {words.day(counted['last'])}"


def days(period: Record) -> text.Cell:
    return _counted(period, f"{words.count(period['days_with_data'], 'day')} with data", "")


def minutes(month: Record) -> text.Cell:
    contacts = words.count(month["live_contacts"], "live contact")
    return _counted(month, words.count(month["minutes"], "minute"), contacts)


def _counted(counted: Record, amount: str, below: str) -> text.Cell:
    so_far = "" if counted["over"] else " so far"
    if counted["met"] is None:
        return text.Cell(amount + so_far, below, [("No thresholds for that date", "doubt")])
    met = (
        f"Meets {m['code']}" + (f" × {m['units']}" if m["units"] > 1 else "")
        for m in counted["met"]
    )
    return text.Cell(amount + so_far, below, [(each, "good") for each in met])


def _month() -> None:
    today = words.today(words.own_zone())
    numbers = (12 * today.year + today.month - 1 - back for back in range(MONTHS_OFFERED))
    firsts = [date(number // 12, number % 12 + 1, 1) for number in numbers]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        month = forms.choose(
            "Month", {f"{d:%Y-%m}": f"{d:%B %Y}" for d in firsts}, f"{today:%Y-%m}", width=240
        )
        forms.download("Table (CSV)", "monitoring.csv", month=month)
    text.small(api.get("monitoring", month=month, limit=1)["caution"])
    rows = [_row(each) for each in api.every("monitoring", month=month)]
    text.table(rows, "Nobody was enrolled in that month.")


def _row(patient: Record) -> Record:
    def period(counted: Record | None) -> object:
        if counted is None:
            return words.NOTHING
        cell = days(counted)
        return text.Cell(cell.main, span(counted), cell.flags)

    about = [patient["therapist_name"], patient["simulated"] and "Simulated patient"]
    ended = [each for each in patient["periods"] if each["over"]]
    return {
        "Patient": text.Cell(patient["name"], " · ".join(filter(None, about))),
        "Time logged in the month": minutes(patient["month"]),
        "30 days that ended in it": period(ended[0] if ended else None),
        "The next 30 days": period(ended[1] if ended[1:] else patient["running_period"]),
    }
