"""The report from top to bottom: the findings first, then what they rest on."""

from homereach.outcomes.goals import GoalKind, in_words
from homereach_api.exports import doubts, words
from homereach_api.exports.report import everyday, ranges
from homereach_api.exports.report.content import Goal, Report
from homereach_api.exports.report.paper import GREY, INK, WARNING, Paper

MOST_WARNINGS = 5
_SIMULATED = "Simulated data: this patient does not exist."
_CAUTION = f"{doubts.NO_DEVICE} Its figures support a clinician's judgement."
_METHOD = (
    "The figures come from motion sensors worn at home. A range is the median, over a session's"
    " repetitions, of peak minus start; it is not an angle from the neutral position. A level is"
    " the median of a week's days, or of three days. A change is detectable when it exceeds the"
    " noise, which is the minimal detectable change at 95%. Passive, doubtful and discarded"
    " sessions are in no range. Accuracy has been measured on healthy people only."
)
_USES = {"affected_use_share": "Use of the affected arm", "bilateral_use_share": "Use of both arms"}


def render(report: Report) -> bytes:
    patient = report.patient
    paper = Paper(patient.name, f"{_SIMULATED} {_CAUTION}" if patient.simulated else _CAUTION)
    paper.set_title(f"Progress report, {words.days(report.first, report.last)}")
    paper.set_creator("Homereach")
    _head(paper, report)
    paper.heading("Summary")
    ranges.summary(paper, report)
    everyday.summary(paper, report)
    _goals(paper, report)
    everyday.scales(paper, report)
    ranges.details(paper, report)
    everyday.details(paper, report)
    _reliance(paper, report)
    return bytes(paper.output())


def _head(paper: Paper, report: Report) -> None:
    patient = report.patient
    paper.say(report.clinic, colour=GREY)
    paper.say(f"Progress report, {words.days(report.first, report.last)}", 12, INK)
    paper.say(patient.name, 18, bold=True)
    if patient.simulated:
        paper.say(_SIMULATED, 10, WARNING, bold=True)
    facts = {
        "Diagnosis": patient.diagnosis or "Not recorded",
        "Affected arm": patient.affected_side.capitalize(),
        "Therapist": report.therapist or "None assigned",
        "Enrolled": words.day(patient.enrolled_on),
        "Report made": words.day(report.made_on),
    }
    paper.grid([list(facts), list(facts.values())], (5, 3, 4, 3, 3))


def _goals(paper: Paper, report: Report) -> None:
    if report.goals:
        paper.heading("Goals")
        for goal in report.goals:
            paper.say(f"•  {_goal_in_words(goal)}{' (reached)' if goal.reached else ''}")


def _goal_in_words(goal: Goal) -> str:
    if goal.target is None:
        return f"In the patient's words: {goal.subject}"
    target = in_words(goal.kind, goal.target)
    if goal.kind is GoalKind.RANGE:
        return f"{words.exercise(goal.subject)}: a range of {target}"
    if goal.kind is GoalKind.ARM_USE:
        return f"{_USES[goal.subject or '']}: {target} of the time worn"
    return f"{target} a day"


def _reliance(paper: Paper, report: Report) -> None:
    if report.unlisted or report.warnings:
        paper.heading("Doubts and omissions")
    if report.unlisted:
        paper.say(f"Sessions that are under no exercise above: {words.tally(report.unlisted)}.")
    for warning, count in report.warnings.most_common(MOST_WARNINGS):
        paper.say(f"•  {words.count(count, 'session')} in doubt: {warning}")
    if rest := sum(count for _, count in report.warnings.most_common()[MOST_WARNINGS:]):
        paper.say(f"•  {words.count(rest, 'more session')} in doubt, for other reasons.")
    paper.heading("How to read this report", size_pt=10)
    paper.say(_METHOD, 8, GREY)
