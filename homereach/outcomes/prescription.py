"""A session held against what was prescribed for it."""

from collections.abc import Sequence
from dataclasses import dataclass

ON_TARGET_SHARE = 0.9


@dataclass(frozen=True)
class Prescribed:
    plan_version: int | None  # None where only the teaching prescribes
    reps: int
    target_deg: float | None
    safe_limit_deg: float | None


@dataclass(frozen=True)
class Judged(Prescribed):
    reps_on_target: int | None
    overextended_reps: int  # the movements past the safe limit, counted as repetitions or not


def is_proper(prescribed: Prescribed, reached_deg: float) -> bool:
    judged = judge(prescribed, [reached_deg])
    return judged.reps_on_target != 0 and not judged.overextended_reps


def judge(
    prescribed: Prescribed,
    reached_deg: Sequence[float],
    past_limit: Sequence[bool] | None = None,
    other_passes: int = 0,
) -> Judged:
    """`reached_deg` is how far each repetition went.

    `past_limit` says of each whether it passed the safe limit; without it, its size decides.
    `other_passes` are the passes of the limit that were not counted as repetitions.
    """
    target_deg, limit_deg = prescribed.target_deg, prescribed.safe_limit_deg
    if past_limit is None:
        past_limit = [limit_deg is not None and each > limit_deg for each in reached_deg]
    safe_deg = [deg for deg, is_past in zip(reached_deg, past_limit, strict=True) if not is_past]
    on_target = (
        sum(each >= ON_TARGET_SHARE * target_deg for each in safe_deg) if target_deg else None
    )
    overextended = sum(past_limit) + other_passes
    return Judged(**vars(prescribed), reps_on_target=on_target, overextended_reps=overextended)
