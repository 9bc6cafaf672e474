"""Everyday arm use: by the hour, the day and the week, and the therapist's say in it."""

from datetime import date, timedelta

from apiflask import APIBlueprint, HTTPError
from pydantic import TypeAdapter, ValidationError

from homereach.motion.arm_use.pairs import Pairs
from homereach.store import work
from homereach.store.arm_use import queries, staleness, wearers
from homereach.store.arm_use.diary import Diary, dates
from homereach.store.arm_use.periods import Doubt
from homereach.store.database import Transaction, upsert
from homereach.store.tables import ArmUseSettings, Patient, SidesAnswer
from homereach.times import utc_now
from homereach_api import arm_use_shapes as shapes
from homereach_api.context import database, get_or_404

routes = APIBlueprint("arm_use", __name__, tag="Arm use")

USUAL_DAYS = 14
MOST_DAYS, MOST_DAYS_IN_DETAIL = 366, 92
_PATH = "/patients/<patient_id>/arm-use"


@routes.get(f"{_PATH}/recent")
@routes.output(shapes.RecentUse)
def recent(patient_id: str) -> shapes.RecentUse:
    """Read today's arm use so far, and the last hour's"""
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        found = queries.recent(tx, [patient_id], utc_now())[patient_id]
    return shapes.RecentUse(
        day=found.day,
        today=shapes.ArmUse.of(found.today),
        last_hour=shapes.ArmUse.of(found.last_hour),
        recorded_until=found.recorded_until,
    )


@routes.get(f"{_PATH}/hours")
@routes.input(shapes.Span, location="query", arg_name="span")
@routes.output(shapes.HourPage)
def hours(patient_id: str, span: shapes.Span) -> shapes.HourPage:
    """List arm use for every hour of some days"""
    with database().reading() as tx:
        first, last = _days(tx, patient_id, span, MOST_DAYS_IN_DETAIL)
        diary = _diary(tx, patient_id, first, last)
    items = [
        shapes.HourOfUse.of(period, day=day, hour=start.hour, starts_at=start)
        for day in dates(first, last)
        for start, period in diary.hours(day)
    ]
    return shapes.HourPage(items=items, next=None)


@routes.get(f"{_PATH}/days")
@routes.input(shapes.Span, location="query", arg_name="span")
@routes.output(shapes.DayPage)
def days(patient_id: str, span: shapes.Span) -> shapes.DayPage:
    """List arm use by the day"""
    with database().reading() as tx:
        first, last = _days(tx, patient_id, span, MOST_DAYS)
        diary = _diary(tx, patient_id, first, last)
    return shapes.DayPage(items=[_day(diary, day) for day in dates(first, last)], next=None)


@routes.get(f"{_PATH}/weeks")
@routes.input(shapes.Span, location="query", arg_name="span")
@routes.output(shapes.WeekPage)
def weeks(patient_id: str, span: shapes.Span) -> shapes.WeekPage:
    """List arm use for the whole weeks, from Monday, that the days fall in"""
    with database().reading() as tx:
        first, last = _days(tx, patient_id, span, MOST_DAYS)
        first, last = first - timedelta(first.weekday()), last + timedelta(6 - last.weekday())
        diary = _diary(tx, patient_id, first, last)
    items = []
    for monday in list(dates(first, last))[::7]:
        week = {day: diary.day(day) for day in dates(monday, monday + timedelta(6))}
        judged = sum(period.judged for period in week.values())
        items.append(
            shapes.WeekOfUse.of(queries.of_judged(week), monday=monday, judged_days=judged)
        )
    return shapes.WeekPage(items=items, next=None)


@routes.get(f"{_PATH}/density")
@routes.input(shapes.Span, location="query", arg_name="span")
@routes.output(shapes.Density)
def density(patient_id: str, span: shapes.Span) -> shapes.Density:
    """Count the worn seconds by how much the arms moved, and which one more"""
    with database().reading() as tx:
        first, last = _days(tx, patient_id, span, MOST_DAYS_IN_DETAIL)
        diary = _diary(tx, patient_id, first, last)
        by_day = queries.pairs_by_day(tx, patient_id, first, last)
    left_out = [day for day in by_day if Doubt.SIDES_IN_QUESTION in diary.day(day).doubts]
    pairs = Pairs.joined([own for day, own in by_day.items() if day not in left_out])
    seconds, intensity_edges_g, ratio_edges = pairs.density()
    return shapes.Density(
        seconds=seconds.tolist(),
        bilateral_intensity_edges_g=intensity_edges_g.round(6).tolist(),
        log_ratio_edges=ratio_edges.round(6).tolist(),
        days_left_out=left_out,
    )


@routes.put(f"{_PATH}/days/<day>/sides")
@routes.input(shapes.Sides, arg_name="body")
@routes.output(shapes.DayOfUse)
def answer(patient_id: str, day: str, body: shapes.Sides) -> shapes.DayOfUse:
    """Say whether the sensors were on the wrong arms that day"""
    asked, now = _parsed(day), utc_now()
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id)
        diary = _diary(tx, patient_id, asked, asked)
        sums = diary.day(asked).sums
        if not sums.worn_s:
            raise HTTPError(409, "The sensors were not both worn on that day.")
        log_lead = (
            sums if diary.wearer.left_sensor_is_affected(asked) else sums.mirrored()
        ).log_lead
        said = {"swapped": body.swapped, "log_lead": log_lead, "answered_at": now}
        insert = upsert(tx, SidesAnswer).values(patient_id=patient_id, day=asked, **said)
        tx.execute(insert.on_conflict_do_update(index_elements=["patient_id", "day"], set_=said))
        work.mark_due(tx, work.Kind.SUM_UP, [patient_id], now)
        work.mark_due(tx, work.Kind.REMIND, [patient_id], now)
    with database().reading() as tx:
        return _day(_diary(tx, patient_id, asked, asked), asked)


@routes.get(f"{_PATH}/settings")
@routes.output(shapes.UseSettings)
def settings(patient_id: str) -> shapes.UseSettings:
    """Read how a patient's arm use is measured"""
    with database().reading() as tx:
        get_or_404(tx, Patient, patient_id)
        return shapes.UseSettings.model_validate(wearers.read(tx, [patient_id])[patient_id].choices)


@routes.put(f"{_PATH}/settings")
@routes.input(shapes.UseSettings, arg_name="body")
@routes.output(shapes.UseSettings)
def set_settings(patient_id: str, body: shapes.UseSettings) -> shapes.UseSettings:
    """Set how a patient's arm use is measured

    All earlier days are summed up again, so that they stay comparable.
    """
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id)
        staleness.mark_all(tx, patient_id, utc_now())
        tx.merge(ArmUseSettings(patient_id=patient_id, **body.model_dump()))
    return body


@routes.post(f"{_PATH}/recompute")
@routes.output({}, 204)
def recompute(patient_id: str) -> None:
    """Compute a patient's arm use again from the samples that are kept"""
    with database().writing() as tx:
        get_or_404(tx, Patient, patient_id)
        staleness.mark_all(tx, patient_id, utc_now(), from_samples=True)


def _days(tx: Transaction, patient_id: str, span: shapes.Span, most: int) -> tuple[date, date]:
    get_or_404(tx, Patient, patient_id)
    wearer = wearers.read(tx, [patient_id])[patient_id]
    last = span.last or wearer.local(utc_now().timestamp()).date()
    first = span.first or last - timedelta(USUAL_DAYS - 1)
    if not 0 <= (last - first).days < most:
        raise HTTPError(422, f"From `first` to `last` must be 1 to {most} days.")
    return first, last


def _diary(tx: Transaction, patient_id: str, first: date, last: date) -> Diary:
    return queries.diaries(tx, [patient_id], first, last, utc_now())[patient_id]


def _day(diary: Diary, day: date) -> shapes.DayOfUse:
    said = diary.wearer.answers.get(day)
    return shapes.DayOfUse.of(diary.day(day), day=day, sides_swapped=said.swapped if said else None)


def _parsed(day: str) -> date:
    try:
        return TypeAdapter[date](shapes.Day).validate_python(day)
    except ValidationError:
        raise HTTPError(404, "There is no such day. Write it as 2026-03-29.") from None
