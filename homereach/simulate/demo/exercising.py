"""A demo patient who exercises: weeks of backlog from the wearable, and then life goes on."""

import itertools
import threading
from datetime import datetime, time, timedelta
from functools import partial

from homereach.outcomes.days import Day
from homereach.protocol.messages import Cue
from homereach.simulate.demo import at_home
from homereach.simulate.demo.enrolment import Enrolment, Side, say_shown
from homereach.simulate.demo.people import WEEKS, Story
from homereach.simulate.packets import Boot
from homereach.simulate.wearable import VirtualWearable
from homereach.times import utc_now

EXERCISES_AT = time(10, 15)
BACKLOG_PACKET_S = 20
REST_S = 45


def live(story: Story, enrolment: Enrolment) -> None:
    reminded, wearer = threading.Event(), at_home.wearer(story)

    def show(cue: Cue) -> None:
        if wearer.heed(cue, wearable):
            return
        say_shown(story.person, cue)
        if cue.kind in ("exercise", "behind"):
            reminded.set()

    with VirtualWearable(enrolment.login, enrolment.folder, show) as wearable:
        with enrolment.its_turn():
            enrolment.once("backlog", partial(_send_backlog, story, enrolment, wearable))
        enrolment.once("scales", partial(_record_scales, story, enrolment))
        # Or last week would be reviewed on a part of its sessions.
        sent = len(_past_sessions(story)) - 1  # on a later start, the weeks may hold one more
        enrolment.wait_until(lambda: not wearable.spool and _is_measured(enrolment, sent))
        enrolment.once("goals", partial(_set_goals, story, enrolment))
        if story.goniometer_deg:
            enrolment.once("checks", partial(_check_measurement, story, enrolment))
        for number in itertools.count(len(_past_sessions(story))):
            if story.exercises != "all the time":
                enrolment.wait_until(
                    lambda: story.exercises == "when reminded" and reminded.is_set()
                )
                reminded.clear()
            exercise, recording = story.movement(story.person.side, 1, number)
            wearable.exercise(recording, _labels(exercise), enrolment.stop)
            enrolment.wait(REST_S)


def _labels(exercise: str | None) -> dict[str, str]:
    return {"exercise": exercise} if exercise else {}


def _today(story: Story) -> Day:
    return Day.of(utc_now(), story.person.time_zone)


def _past_sessions(story: Story) -> list[tuple[float, datetime]]:
    """Oldest first, each with how far the story has come."""
    span = 7 * WEEKS
    days = ((ago, _today(story).plus(-ago)) for ago in range(span, story.stopped_days_ago, -1))
    return [
        (1 - ago / span, day.at(EXERCISES_AT))
        for ago, day in days
        if day.date.isoweekday() in story.days
    ]


def _prescribe(story: Story, enrolment: Enrolment) -> None:
    if story.preferences:
        enrolment.call("PUT", "reminder-preferences", **story.preferences)
    if story.plan:
        start = _today(story).plus(-7 * WEEKS).span[0]
        enrolment.call("POST", "plans", **story.plan, effective_from=start.isoformat())


def _send_backlog(story: Story, enrolment: Enrolment, wearable: VirtualWearable) -> None:
    def keep(number: int, progress: float, at: datetime) -> None:
        exercise, recording = story.movement(story.person.side, progress, number)
        wearable.keep(Boot(at).session(0, recording, _labels(exercise), BACKLOG_PACKET_S))

    sessions = list(enumerate(_past_sessions(story)))
    if story.enrolled_from:
        for number, session in sessions[: story.enrolled_from]:
            keep(number, *session)
        del sessions[: story.enrolled_from]
        _adapt_recognition(story, enrolment)
    first_number, first = sessions.pop(0 if story.taught else -1)
    keep(first_number, *first)
    # The plan only now, or the therapist would be told of days missed.
    enrolment.wait_until(lambda: _is_measured(enrolment, story.enrolled_from + 1))
    _prescribe(story, enrolment)
    if story.taught:
        (shown,) = enrolment.call("GET", "sessions")["items"]
        lesson = {"name": story.taught, "session_id": shown["id"], "sensor": "upper_arm"}
        enrolment.call("POST", "exercises", **lesson)
    for number, (progress, at) in reversed(sessions):
        keep(number, progress, at)
        enrolment.wait(0)
    if story.shows_other_arm:
        side: Side = "left" if story.person.side == "right" else "right"
        exercise, recording = story.movement(side, 1, 0)
        labels, at = _labels(exercise) | {"side": side}, _past_sessions(story)[0][1]
        wearable.keep(Boot(at + timedelta(hours=1)).session(0, recording, labels, BACKLOG_PACKET_S))


def _adapt_recognition(story: Story, enrolment: Enrolment) -> None:
    enrolment.wait_until(lambda: _is_measured(enrolment, story.enrolled_from))
    shown = [each["id"] for each in enrolment.call("GET", "sessions")["items"]]
    enrolment.call("POST", "enrolment", session_ids=shown)
    enrolment.wait_until(lambda: enrolment.call("GET", "enrolment")["status"] != "learning")


def _is_measured(enrolment: Enrolment, at_least: int = 1) -> bool:
    sessions = enrolment.call("GET", "sessions")["items"]
    final = [each["status"] in ("analysed", "unusable") for each in sessions]
    return len(final) >= at_least and all(final)


def _record_scales(story: Story, enrolment: Enrolment) -> None:
    for days_ago, scale, score in story.scales:
        at = utc_now() - timedelta(days=days_ago)
        enrolment.call("POST", "scales", scale=scale, score=score, at=at.isoformat())


def _check_measurement(story: Story, enrolment: Enrolment) -> None:
    *_, second, first = (each["id"] for each in enrolment.call("GET", "sessions")["items"])
    enrolment.call("POST", "retests", session_ids=[first, second])
    enrolment.request("PUT", f"/sessions/{first}/goniometer", range_deg=story.goniometer_deg)


def _set_goals(story: Story, enrolment: Enrolment) -> None:
    for goal in story.goals:
        enrolment.call("POST", "goals", **goal, since=_today(story).plus(-14).date.isoformat())
