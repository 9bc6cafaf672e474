"""What was asked of a session: the plan of its time, over what was taught."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from homereach.motion import stars
from homereach.motion.limit_passes import overlaps
from homereach.motion.repetitions.ranges import Repetition
from homereach.motion.session import Count, SessionMeasures
from homereach.motion.taught import TaughtExercise, TaughtRepetition
from homereach.motion.verdicts import Verdict
from homereach.outcomes import prescription
from homereach.outcomes.plans import USUAL_MAX_TRUNK_LEAN_DEG, PlannedExercise, PlanVersion
from homereach.outcomes.prescription import Judged, Prescribed
from homereach.store.tables import ShownExercise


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


def only_exercise(plan: PlanVersion | None) -> str | None:
    """The one that a session without a name is taken for."""
    return plan.plan.exercises[0].exercise if plan and len(plan.plan.exercises) == 1 else None


def highest_limit_deg(plan: PlanVersion | None, shown: Mapping[str, ShownExercise]) -> float | None:
    """The limit of a session without a name. There is none if any planned exercise has none."""
    limits_deg = []
    for name in (each.exercise for each in plan.plan.exercises) if plan else ():
        _, prescribed = of_session(name, shown[name].definition if name in shown else None, plan)
        if prescribed is None or prescribed.safe_limit_deg is None:
            return None
        limits_deg.append(prescribed.safe_limit_deg)
    return max(limits_deg, default=None)


def most_lean_deg(planned: PlannedExercise | None) -> float:
    return (planned and planned.max_trunk_lean_deg) or USUAL_MAX_TRUNK_LEAN_DEG


@dataclass(frozen=True)
class Faults:
    """What earns nothing towards stars. The lists have an entry for each repetition."""

    past_limit: list[bool]
    leaning: list[bool]
    uncounted_passes: int

    @classmethod
    def of(cls, measures: SessionMeasures, planned: PlannedExercise | None) -> "Faults":
        done, passes = measures.count.repetitions, measures.limit.passes if measures.limit else ()
        return cls(
            [overlaps(each, passes) for each in done],
            [(lean_deg or 0) > most_lean_deg(planned) for lean_deg in measures.leans_deg],
            sum(not overlaps(each, done) for each in passes),
        )

    @property
    def harmless(self) -> list[bool]:
        return [not any(both) for both in zip(self.past_limit, self.leaning, strict=True)]

    @property
    def harmless_share(self) -> float:
        """Of the movements, for stars that go by time."""
        movements = len(self.harmless) + self.uncounted_passes
        return sum(self.harmless) / movements if movements else 1.0


def judge(measures: SessionMeasures, prescribed: Prescribed) -> Judged:
    """Whether a repetition passed the limit is settled by the passes, and not by its own size."""
    faults, reached_deg = Faults.of(measures, None), _reached_deg(measures.count)
    return prescription.judge(prescribed, reached_deg, faults.past_limit, faults.uncounted_passes)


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
    return taught.prescribe(**changes).limited_to(limit_deg, range_deg)
