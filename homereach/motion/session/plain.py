"""A session's measures as plain values, the same for the API and the command line."""

from dataclasses import asdict
from typing import Any

import numpy as np

from homereach.motion.exercise import median_of_known
from homereach.motion.limit_passes import LimitReport, overlaps
from homereach.motion.session.measure import SessionMeasures


def figures(measures: SessionMeasures) -> dict[str, Any]:
    count = measures.count
    reaches = [trial.metrics for trial in count.reaching.trials] if count.reaching else []
    return {
        "basis": count.basis,
        "range_of": count.of,
        "peak_deg": count.peak_deg,
        "metrics": measures.metrics and asdict(measures.metrics),
        "taught": count.taught and asdict(count.taught),
        "sparc": median_of_known([each.sparc for each in reaches]),
        "trunk_compensation_deg": _trunk_lean_deg(measures),
        "safe_limit": measures.limit and _limit(measures.limit),
    }


def _limit(report: LimitReport) -> dict[str, Any]:
    return {
        "limit_deg": round(report.limit_deg, 1),
        "passes": len(report.passes),
        "peak_deg": report.peak_deg,
        "doubt": report.doubt,
    }


def _repetitions(measures: SessionMeasures) -> list[dict[str, Any]]:
    limit, rows = measures.limit, []
    for each, lean_deg in zip(measures.count.repetitions, measures.leans_deg, strict=True):
        judged = {"overextended": overlaps(each, limit.passes)} if limit else {}
        rows.append(judged | asdict(each) | {"trunk_lean_deg": lean_deg})
    return rows


def _trunk_lean_deg(measures: SessionMeasures) -> float | None:
    """The median over the repetitions of how far the trunk leant from where each began."""
    if measures.count.reaching:
        trials = measures.count.reaching.trials
        return median_of_known([trial.metrics.trunk_compensation_deg for trial in trials])
    if not measures.joints or "trunk_flexion" not in measures.joints.angles_deg:
        return None
    time_s, lean_deg = measures.joints.time_s, measures.joints.angles_deg["trunk_flexion"]
    leans_deg: list[float | None] = []
    for each in measures.count.repetitions:
        during = lean_deg[slice(*np.searchsorted(time_s, [each.start_s, each.end_s]))]
        if len(during) and np.isfinite(during).all():
            leans_deg.append(float(np.abs(during - during[0]).max()))
    return median_of_known(leans_deg)


def details(measures: SessionMeasures) -> dict[str, Any]:
    count, calibration = measures.count, measures.calibration
    return {
        "repetitions": _repetitions(measures),
        "limit_passes": [asdict(each) for each in measures.limit.passes] if measures.limit else [],
        "gaps": [{"start_s": start_s, "end_s": end_s} for start_s, end_s in measures.gaps],
        "quality": [asdict(finding) for finding in measures.quality.findings],
        "calibration": calibration and asdict(calibration.quality),
        "joint_ranges": _joint_ranges(measures),
        "trials": [asdict(trial) for trial in count.reaching.trials] if count.reaching else [],
    }


def _joint_ranges(measures: SessionMeasures) -> dict[str, dict[str, float]]:
    """From the first repetition to the last, which leaves out the calibration."""
    if measures.joints is None:
        return {}
    done, time_s = measures.count.repetitions, measures.joints.time_s
    from_s, until_s = (done[0].start_s, done[-1].end_s) if done else (-np.inf, np.inf)
    during = (time_s >= from_s) & (time_s <= until_s)
    known = {
        name: deg[during & np.isfinite(deg)] for name, deg in measures.joints.angles_deg.items()
    }
    return {
        name: {"least_deg": float(deg.min()), "greatest_deg": float(deg.max())}
        for name, deg in known.items()
        if len(deg)
    }


def reasons(measures: SessionMeasures) -> list[str]:
    """What a therapist should read before relying on the figures."""
    doubting = [finding.message for finding in measures.quality.findings if finding.doubts]
    return [*doubting, *measures.warnings]
