"""The report on each exercise's range."""

from homereach.motion.session import Basis
from homereach.outcomes.goals import GoalKind
from homereach.outcomes.progress.headline import Headline, Level, Verdict
from homereach_api.exports import words
from homereach_api.exports.report import charts
from homereach_api.exports.report.content import Exercise, Report
from homereach_api.exports.report.paper import GREY, WARNING, Paper

_NOTHING = "–"
_NOISE_FROM = {
    "default": "The noise is assumed, for want of retests.",
    "clinic": "The noise is from the clinic's own retests.",
    "patient": "The noise is this patient's own variation from day to day.",
}


def summary(paper: Paper, report: Report) -> None:
    if not report.exercises:
        paper.say("No exercise of the affected arm was measured in this period.")
        return
    columns = ["Range of", "At the start", "Latest", "Change", "Noise", "Finding", "As of"]
    paper.grid([columns, *map(_row, report.exercises)], (16, 6, 4, 5, 4, 13, 7))
    if any(map(_is_of_no_joint, report.exercises)):
        paper.say("* The movement of a part of the arm, and not the angle of one joint.", 7.5, GREY)
    for each in report.exercises:
        if each.overextended_reps:
            past = words.count(each.overextended_reps, "repetition")
            paper.say(f"{words.exercise(each.name)}: {past} went past the safe limit.", 9, WARNING)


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
            f"From {words.count(exercise.sessions, 'session')}.",
            f"Left out: {words.tally(exercise.left_out)}." if exercise.left_out else "",
            _NOISE_FROM[exercise.verdict.deciding.noise.source] if exercise.verdict else "",
        ]
        paper.say(" ".join(filter(None, notes)), 7.5, GREY)


def _is_of_no_joint(exercise: Exercise) -> bool:
    return exercise.measure is not None and exercise.measure.basis in (Basis.SENSOR, Basis.TAUGHT)


def _row(exercise: Exercise) -> list[str]:
    name = words.exercise(exercise.name) + (" *" if _is_of_no_joint(exercise) else "")
    if exercise.measure is None:
        return [name, *[_NOTHING] * 4, f"No sound range: {words.tally(exercise.left_out)}", ""]
    as_of = words.day(max(exercise.daily_deg))
    if exercise.verdict is None:
        return [name, *[_NOTHING] * 4, "Too few days to judge", as_of]
    start, deciding = exercise.verdict.since_start, exercise.verdict.deciding
    finding = deciding.headline.replace("_", " ").capitalize()
    if deciding is not start:
        finding += f" than the best level, by {-deciding.change_deg:.0f}°"
    levels = (f"{level.range_deg:.0f}°" for level in (start.before, start.after))
    change = words.signed_degrees(start.change_deg), f"±{start.mdc_deg:.0f}°"
    return [name, *levels, *change, finding, as_of]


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
    return f"{level.range_deg:.0f}° ({words.days(level.first_day, level.last_day)})"
