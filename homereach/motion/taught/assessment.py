"""The figures and the verdict of one finished repetition."""

from dataclasses import dataclass

import numpy as np

from homereach.motion.repetitions.ranges import GREATEST_DRIFT_RADS
from homereach.motion.taught.attempt import Attempt
from homereach.motion.taught.corrections import Correction, swing_correction, twist_correction
from homereach.motion.taught.definition import TaughtExercise
from homereach.motion.taught.published import PublishedFigures, published_figures
from homereach.motion.taught.split import Split, split
from homereach.motion.taught.start import Start
from homereach.motion.taught.timing import hold_s, stroke
from homereach.motion.taught.turns import turn_about
from homereach.motion.units import Floats
from homereach.motion.verdicts import Verdict, pace_fault

HOLD_SLACK_S = 0.2  # holds are measured no finer than this


@dataclass(frozen=True)
class TaughtRepetition:
    start_s: float
    peak_s: float
    end_s: float
    range_deg: float  # peak minus start, along the arc
    percent: float  # of the taught range
    stroke_s: float  # the mean of the way out and the way back
    target_hold_s: float
    start_hold_s: float  # before setting out
    holds_met: bool
    plane_error_deg: float | None  # the greatest swing off the arc; None if it cannot be judged
    twist_deg: float | None  # the greatest, inwards positive
    correction: Correction | None  # if either was past its tolerance
    overextended: bool  # went past the safe limit
    verdict: Verdict
    published: PublishedFigures


def assess(
    attempt: Attempt, start: Start, exercise: TaughtExercise, rested_from_s: float
) -> TaughtRepetition:
    turns = start.turns_to(attempt.poses)
    angles = split(turns, start.wearing)
    time_s, period_s, taught_deg = attempt.time_s, attempt.period_s, exercise.arc.range_deg
    risen_deg = _risen_deg(angles.travel_deg, attempt, start)
    range_deg = float(risen_deg[attempt.peak])

    out = stroke(risen_deg, attempt.first, attempt.peak, period_s)
    back = stroke(risen_deg, attempt.peak, attempt.last, period_s)
    start_s = max(time_s[0], time_s[out.first] + period_s / 2 - out.creep_s)
    end_s = min(time_s[-1], time_s[back.last] - period_s / 2 + back.creep_s)
    safe = angles.travel_deg <= exercise.safe_limit_deg
    on_target = safe & (risen_deg >= taught_deg - exercise.tolerance_deg)
    target_hold_s = hold_s(on_target, out, back, period_s)
    away = (np.abs(angles.travel_deg) > max(exercise.tolerance_deg, 3)) & (time_s <= start_s)
    start_hold_s = max(0.0, start_s - time_s[away].max(initial=max(rested_from_s, time_s[0])))

    rows = slice(attempt.first, attempt.last + 1)
    swing_deg, twist_deg, correction = _off_the_arc(angles, rows, start, exercise)
    stroke_s, overextended = (out.duration_s + back.duration_s) / 2, not safe[rows].all()
    arc = turn_about(start.wearing.axis, np.radians(taught_deg))
    return TaughtRepetition(
        start_s=float(start_s),
        peak_s=float(time_s[attempt.peak]),
        end_s=float(end_s),
        range_deg=range_deg,
        percent=100 * range_deg / taught_deg,
        stroke_s=stroke_s,
        target_hold_s=target_hold_s,
        start_hold_s=float(start_hold_s),
        holds_met=bool(
            target_hold_s + HOLD_SLACK_S >= exercise.target_hold_s
            and start_hold_s + HOLD_SLACK_S >= exercise.start_hold_s
        ),
        plane_error_deg=swing_deg,
        twist_deg=twist_deg,
        correction=correction,
        overextended=overextended,
        verdict=_verdict(exercise, range_deg, stroke_s, overextended, correction),
        published=published_figures(turns[rows], arc, period_s, with_plane=start.wearing.aligned),
    )


def _risen_deg(travel_deg: Floats, attempt: Attempt, start: Start) -> Floats:
    """From this repetition's own start. What is left on returning is drift, if drift can do it."""
    since_s = attempt.time_s - attempt.time_s[attempt.first]
    risen_deg = travel_deg - travel_deg[attempt.first]
    limit_degs = np.degrees(GREATEST_DRIFT_RADS) * abs(start.wearing.axis @ start.wearing.start_up)
    left_over_degs = risen_deg[attempt.last] / since_s[attempt.last]
    return np.asarray(risen_deg - np.clip(left_over_degs, -limit_degs, limit_degs) * since_s)


def _off_the_arc(
    angles: Split, rows: slice, start: Start, exercise: TaughtExercise
) -> tuple[float | None, float | None, Correction | None]:
    """The greatest swing and twist, and how to put the first right, or else the second."""
    if angles.swing_deg is None:
        return None, None, None
    row = rows.start + int(angles.swing_deg[rows].argmax())
    swing_deg = float(angles.swing_deg[row])
    correction = swing_correction(angles, row, start.wearing, exercise)
    if angles.twist_deg is None:
        return swing_deg, None, correction
    row = rows.start + int(np.abs(angles.twist_deg[rows]).argmax())
    correction = correction or twist_correction(angles, row, exercise)
    return swing_deg, float(angles.twist_deg[row]), correction


def _verdict(
    exercise: TaughtExercise,
    range_deg: float,
    stroke_s: float,
    overextended: bool,
    correction: Correction | None,
) -> Verdict:
    """What can do harm comes first."""
    share = range_deg / exercise.arc.range_deg
    pace = pace_fault(stroke_s / exercise.stroke_s, share, exercise.pace_factor)
    faults = {
        Verdict.TOO_LARGE: overextended,
        Verdict.OFF_PLANE: correction is not None,
        Verdict.TOO_FAST: pace is Verdict.TOO_FAST,
        Verdict.TOO_SMALL: range_deg < exercise.arc.range_deg - exercise.tolerance_deg,
        Verdict.TOO_SLOW: pace is Verdict.TOO_SLOW,
    }
    return next((fault for fault, found in faults.items() if found), Verdict.CORRECT)
