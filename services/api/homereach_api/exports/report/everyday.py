"""The report on adherence, everyday arm use and scales."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from homereach.outcomes.day_sums import adherence_share
from homereach.outcomes.goals import GoalKind
from homereach.outcomes.scales import SCALES
from homereach.store.arm_use.queries import of_judged
from homereach_api.exports import doubts, words
from homereach_api.exports.report import charts
from homereach_api.exports.report.content import Report
from homereach_api.exports.report.paper import GREY, Paper

_NEEDS_MM = charts.SIZE_MM[1] + 10
_OF_ADHERENCE = (
    "Assisted repetitions count as done; those that the sensors missed do not. More than was"
    " prescribed on one day does not make up for another."
)


def summary(paper: Paper, report: Report) -> None:
    if (share := adherence_share(report.days)) is not None:
        planned = [day for day in report.days if day.prescribed_reps]
        paper.say(
            f"Adherence: {share:.0%} of the {sum(d.prescribed_reps for d in planned):,} prescribed"
            f" repetitions were done, with exercise on {sum(bool(d.reps) for d in planned)} of"
            f" {words.count(len(planned), 'planned day')}."
        )
    if (use := of_judged(report.arm_use).measures.affected_use_share) is not None:
        days = words.count(sum(each.judged for each in report.arm_use.values()), "day")
        paper.say(
            f"Everyday use: the affected arm was in use {use:.0%} of the time worn, on {days}."
        )


def scales(paper: Paper, report: Report) -> None:
    rows = [
        [
            scale.name,
            f"0 to {scale.greatest}, {'higher' if scale.higher_is_better else 'lower'} is better",
            _score(*own[0]),
            _score(*own[-1]) if len(own) > 1 else "–",
            str(len(own)),
        ]
        for key, scale in SCALES.items()
        if (own := report.scores.get(key))
    ]
    if rows:
        paper.heading("Clinical scales")
        paper.grid([["Scale", "Points", "First", "Latest", "Times"], *rows], (16, 12, 9, 9, 3))


def details(paper: Paper, report: Report) -> None:
    span = report.first, report.last
    if weeks := dict(_weekly_adherence(report)):
        paper.heading("Adherence", _NEEDS_MM)
        paper.chart(charts.adherence(span, weeks), "Repetitions done, of those prescribed, by week")
        paper.say(_OF_ADHERENCE, 7.5, GREY)
    shares: dict[bool, dict[date, float]] = {True: {}, False: {}}
    for day, use in report.arm_use.items():
        if use.measures.affected_use_share is not None:
            shares[use.judged][day] = use.measures.affected_use_share
    if any(shares.values()):
        paper.heading("Everyday use of the affected arm", _NEEDS_MM)
        goal = report.target(GoalKind.ARM_USE, "affected_use_share")
        paper.chart(charts.arm_use(span, shares[True], shares[False], goal), "Arm use by day")
        why = Counter(
            doubt for day in shares[False] for doubt in sorted(report.arm_use[day].doubts)
        )
        for doubt, days in why.most_common():
            paper.say(f"{words.count(days, 'day')} in doubt: {doubts.OF_ARM_USE[doubt]}", 7.5, GREY)


def _score(day: date, score: float) -> str:
    return f"{score:g} ({words.day(day)})"


def _weekly_adherence(report: Report) -> Iterator[tuple[charts.Span, float]]:
    weeks = defaultdict(list)
    for each in report.days:
        weeks[each.day - timedelta(days=each.day.weekday())].append(each)
    for monday, days in weeks.items():
        if (share := adherence_share(days)) is not None:
            yield (max(monday, report.first), min(monday + timedelta(days=6), report.last)), share
