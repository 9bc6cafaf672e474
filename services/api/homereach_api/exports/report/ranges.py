"""The report on each exercise's range."""

from homereach.outcomes.goals import GoalKind
from homereach.outcomes.progress.headline import Headline, Level, Verdict
from homereach_api.exports import words
from homereach_api.exports.report import charts
from homereach_api.exports.report.content import Exercise, Report
from homereach_api.exports.report.paper import GREY, Paper

_NOTHING = "–"
_NOISE_FROM = {
    "default": "The noise is an assumed one, as the clinic has too few retests.",
    "clinic": "The noise is from the clinic's own retests.",
    "patient": "The noise is this patient's own variation from day to day.",
}


def summary(paper: Paper, report: Report) -> None:
    if not report.exercises:
        paper.say("No exercise of the affected arm was measured in this period.")
        return
    columns = ["Range of", "At the start", "Latest", "Change", "Noise", "Finding"]
    paper.grid([columns, *map(_row, report.exercises)], (16, 6, 5, 5, 5, 14))


def details(paper: Paper, report: Report) -> None:
    for exercise in report.exercises:
        if exercise.measure is None:
            continue
        paper.heading(words.exercise(exercise.name), needs_mm=charts.SIZE_MM[1] + 20)
        paper.say(_finding(exercise.verdict))
        goal_deg, span = report.target(GoalKind.RANGE, exercise.name), (report.first, report.last)
        chart = charts.ranges(span, exercise.daily_deg, exercise.verdict, goal_deg)
        paper.chart(chart, "The range by day, with the goal and the band of noise")
        notes = [
            words.basis(exercise.measure.basis, exercise.measure.range_of),
            f"From {words.count(exercise.counted, 'session')}.",
            f"Left out: {words.tally(exercise.left_out)}." if exercise.left_out else "",
            _NOISE_FROM[exercise.verdict.deciding.noise.source] if exercise.verdict else "",
        ]
        paper.say(" ".join(filter(None, notes)), 7.5, GREY)


def _row(exercise: Exercise) -> list[str]:
    name, verdict = words.exercise(exercise.name), exercise.verdict
    if exercise.measure is None:
        return [name, *[_NOTHING] * 4, f"No sound range: {words.tally(exercise.left_out)}"]
    if verdict is None:
        return [name, *[_NOTHING] * 4, "Too few days to judge"]
    start, deciding = verdict.since_start, verdict.deciding
    finding = deciding.headline.replace("_", " ").capitalize()
    if deciding is not start:
        finding += f" than the best level, by {-deciding.change_deg:.0f}°"
    levels = (f"{level.range_deg:.0f}°" for level in (start.before, start.after))
    return [
        name,
        *levels,
        words.signed_degrees(start.change_deg),
        f"±{start.mdc_deg:.0f}°",
        finding,
    ]


def _finding(verdict: Verdict | None) -> str:
    if verdict is None:
        return "Too few days to judge: it takes two separate levels, each of at least three days."
    found = verdict.deciding
    lead = {Headline.BETTER: "The range rose", Headline.WORSE: "The range fell"}
    begun = lead.get(found.headline, "No detectable change: the range went")
    best = "" if found is verdict.since_start else "its best of "
    return (
        f"{begun} from {best}{_level(found.before)} to {_level(found.after)}."
        f" Up to {found.mdc_deg:.0f}° could be noise."
    )


def _level(level: Level) -> str:
    days = f"{words.day(level.first_day)} to {words.day(level.last_day)}"
    return f"{level.range_deg:.0f}° ({days})"
