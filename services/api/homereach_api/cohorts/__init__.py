"""Groups of patients, compared by the week since enrolment."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from apiflask import APIBlueprint, HTTPError

from homereach.outcomes import cohorts
from homereach.outcomes.cohorts import ByWeek, Calendar
from homereach.outcomes.day_sums import DaySum, adherence_share, use_share
from homereach.store import day_sums
from homereach.store.tables.days import PatientDay
from homereach.times import utc_now
from homereach_api import access, roster
from homereach_api.cohorts import ranges
from homereach_api.cohorts.shapes import (
    Cohort,
    CohortChoice,
    CohortPage,
    ComparedRange,
    Grouping,
)
from homereach_api.context import database
from homereach_api.roster import Listed, folded

routes = APIBlueprint("cohorts", __name__)


class _Course(NamedTuple):
    adherence_share: ByWeek
    range_deg: ByWeek
    range_change_deg: ByWeek
    arm_use_share: ByWeek


@routes.get("/cohorts")
@routes.input(CohortChoice, location="query", arg_name="wanted")
@routes.output(CohortPage)
def compare(wanted: CohortChoice) -> CohortPage:
    """Compare groups on adherence, range and arm use, by the week since enrolment"""
    with database().reading() as tx:
        everyone, exercises = roster.read(tx), ranges.choices(tx)
        compared = _chosen(exercises, wanted.exercise)
        daily_deg = ranges.daily_deg(tx, compared) if compared else {}
        days = day_sums.read(tx, PatientDay.patient_id.in_(roster.ids()))
    # A group may be of one, so this counts as reading them all.
    access.note_patients(each.id for each in everyone)
    now, names, groups = utc_now(), dict[str, str | None](), defaultdict(list)
    for patient in everyone:
        calendar = Calendar(patient.enrolled_on, patient.today(now), wanted.weeks)
        course = _course(calendar, days[patient.id], daily_deg.get(patient.id, []))
        for key, name in _groups_of(patient, wanted.by).items():
            names.setdefault(key, name)
            groups[key, patient.simulated].append(course)
    items = [_cohort(names[key], simulated, own) for (key, simulated), own in groups.items()]
    items.sort(key=lambda each: (each.name is None, folded(each.name or ""), each.simulated))
    return CohortPage(items=items, next=None, by=wanted.by, compared=compared, exercises=exercises)


def _chosen(exercises: Sequence[ComparedRange], name: str | None) -> ComparedRange | None:
    found = next((each for each in exercises if name in (None, each.exercise)), None)
    if name and not found:
        raise HTTPError(422, "exercise: no patient has a measured range in it.")
    return found


def _course(
    calendar: Calendar, days: Iterable[DaySum], daily_deg: Iterable[tuple[date, float]]
) -> _Course:
    weeks = calendar.weeks_of((each.day, each) for each in days)
    weekly_deg = cohorts.ranges_deg(calendar, daily_deg)
    return _Course(
        cohorts.shares(weeks, adherence_share),
        weekly_deg,
        cohorts.changes_deg(weekly_deg),
        cohorts.shares(weeks, use_share),
    )


def _groups_of(patient: Listed, by: Grouping) -> dict[str, str | None]:
    """Names by a key, under which "Stroke" and "stroke" are one and two namesakes are not."""
    if by == "therapist":
        return {patient.therapist_id or "": patient.therapist_name}
    names = patient.tags if by == "tag" else filter(None, [patient.diagnosis])
    return {folded(name): name for name in names} or {"": None}


def _cohort(name: str | None, simulated: bool, courses: Sequence[_Course]) -> Cohort:
    by_measure = zip(_Course._fields, zip(*courses, strict=True), strict=True)
    weeks = {measure: cohorts.spreads(own) for measure, own in by_measure}
    return Cohort(name=name, simulated=simulated, patients=len(courses), **weeks)
