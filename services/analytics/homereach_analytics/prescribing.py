"""What was asked of a session: the plan of its time, over what was taught."""

from dataclasses import replace
from typing import Any

from homereach.motion import stars
from homereach.motion.repetitions.ranges import Repetition
from homereach.motion.session import Count
from homereach.motion.taught import TaughtExercise, TaughtRepetition
from homereach.motion.verdicts import Verdict
from homereach.outcomes import prescription
from homereach.outcomes.plans import PlannedExercise, PlanVersion
from homereach.outcomes.prescription import Judged, Prescribed

_HIGHEST_LIMIT_PERCENT = 1000


def of_session(
    exercise: str | None, definition: dict[str, Any] | None, plan: PlanVersion | None
) -> tuple[TaughtExercise | None, Prescribed | None]:
    planned = plan.plan.find(exercise) if plan else None
    version = plan.version if plan and planned else None
    if definition is None:
        if planned is None:
            return None, None
        return None, Prescribed(version, planned.reps, planned.target_deg, planned.safe_limit_deg)
    taught = TaughtExercise.from_json(definition)
    taught = _as_planned(taught, planned) if planned else taught
    reps = taught.sets * taught.repetitions
    return taught, Prescribed(version, reps, taught.arc.range_deg, round(taught.safe_limit_deg, 1))


def judge(count: Count, prescribed: Prescribed) -> Judged:
    judged = prescription.judge(prescribed, _reached_deg(count))
    return (
        replace(judged, overextended_reps=count.taught.overextended_reps)
        if count.taught
        else judged
    )


def proper_repetitions(count: Count, prescribed: Prescribed | None) -> list[bool]:
    """By their verdicts if the exercise was taught; else by likeness, target and safe limit."""
    if taught := [each for each in count.repetitions if isinstance(each, TaughtRepetition)]:
        return list(map(is_done_as_taught, taught))
    alike = stars.alike([each for each in count.repetitions if isinstance(each, Repetition)])
    if prescribed is None or not count.has_range:
        return list(alike)
    within = (prescription.is_proper(prescribed, deg) for deg in _reached_deg(count))
    return [all(both) for both in zip(alike, within, strict=True)]


def is_done_as_taught(repetition: TaughtRepetition) -> bool:
    return repetition.verdict is Verdict.CORRECT and repetition.holds_met


def _reached_deg(count: Count) -> list[float]:
    """A joint's limit holds from its neutral position, wherever the repetition began."""
    return [max(getattr(each, "peak_deg", None) or 0, each.range_deg) for each in count.repetitions]


def _as_planned(taught: TaughtExercise, planned: PlannedExercise) -> TaughtExercise:
    changes = planned.model_dump(
        include={"sets", "repetitions", "target_hold_s", "start_hold_s"}, exclude_none=True
    )
    range_deg = planned.target_deg or taught.arc.range_deg
    # The limit stays where it was taught when the target is lowered.
    limit_deg = planned.safe_limit_deg or max(
        taught.safe_limit_deg, range_deg * taught.safe_limit_percent / 100
    )
    range_deg = min(range_deg, limit_deg)
    percent = min(100 * limit_deg / range_deg, _HIGHEST_LIMIT_PERCENT)
    return taught.prescribe(**changes, range_deg=range_deg, safe_limit_percent=max(percent, 100))
