"""Measures in the form in which they are stored and served."""

from dataclasses import asdict

from homereach.motion.quality import Code, Figure
from homereach.motion.session import SessionMeasures, plain
from homereach.store.tables import SessionResult
from homereach_analytics import prescribing, traces
from homereach_analytics.archived_session import ArchivedSession


def unusable(problem: str) -> SessionResult:
    nothing = dict.fromkeys(("reps", "rom_deg", "calibration", "arm"))
    empty: dict[str, object] = {"warnings": [], "doubtful": [], "figures": {}, "detail": {}}
    return SessionResult(problem=problem, sure_reps=0, **nothing, **empty)


def result_of(measures: SessionMeasures, session: ArchivedSession) -> SessionResult:
    count, row, findings = measures.count, session.row, measures.quality.findings
    doubtful = set(measures.doubtful)
    if row.start_missing or row.end_missing:
        doubtful.add(Figure.COUNT)
    # What is missing can only make a count too low, so the repetitions that were seen still stand.
    miscounted = any(Figure.COUNT in each.doubts and each.code != Code.GAP for each in findings)
    warnings = plain.reasons(measures)
    if session.other_arm_doubt:
        warnings.insert(0, session.other_arm_doubt)
        doubtful |= {Figure.COUNT, Figure.RANGE}
        miscounted = True
    own = measures.calibration is not session.known.earlier_calibration and measures.calibration
    judged = session.prescribed and asdict(prescribing.judge(measures, session.prescribed))
    trace = traces.trace_of(count.time_s, count.angle_deg)
    return SessionResult(
        reps=count.reps,
        sure_reps=0 if miscounted else count.reps,
        rom_deg=count.rom_deg,
        problem=None,
        warnings=warnings,
        doubtful=sorted(doubtful),
        figures=plain.figures(measures) | {"prescription": judged},
        calibration=own.to_json() if own else None,
        arm=traces.arm_frames(measures.joints) if measures.joints else None,
        detail=plain.details(measures) | {"trace": trace},
    )
