"""Whether a pass of the safe limit was still part of getting ready, and when that can be known."""

from dataclasses import replace

from homereach.motion.limit_passes import LimitPass, LimitReport, overlaps
from homereach.motion.recording import Recording
from homereach.motion.session.count import Count
from homereach.motion.session.known import Known

SETTING_UP_S = 50  # the app's steps move on by themselves, and take no longer than this
# Where no beginning is marked, only what follows tells getting ready from the exercise.
TOLD_APART_AFTER_S = 30

_WHILE_SETTING_UP = "It was before the exercise had begun, so it may have been part of setting up."
_BEFORE_THE_FIRST = "It was before the first repetition, so it may have been getting into position."
_PROVISIONAL = (
    "This is provisional: the session was still open, and what follows may show that the "
    "movement was part of getting ready."
)


def labelled(report: LimitReport, recording: Recording, known: Known, count: Count) -> LimitReport:
    """Gives its doubt to each pass that may have been getting ready.

    While the app sets up, it asks for other movements. Only a counted repetition is a pass then.
    """
    done, ready_s = count.repetitions, _ready_s(recording, known)
    passes = tuple(p for p in report.passes if p.end_s >= ready_s or overlaps(p, done))
    report = replace(report, passes=passes)
    if any(each.end_s < ready_s for each in passes):
        return report.doubting(_WHILE_SETTING_UP)
    if passes and done and known.begins_s is None and passes[-1].end_s < done[0].start_s:
        return report.doubting(_BEFORE_THE_FIRST)
    return report


def so_far(
    report: LimitReport, recording: Recording, known: Known, silent_for_s: float
) -> tuple[LimitReport, float | None]:
    """Of a session that is still open: the passes to tell now, and the wait for the next one.

    `silent_for_s` is the time since the newest sample arrived.
    """
    if known.begins_s is not None or not report.passes:
        return report, None
    now_s, ready_s = _span_s(recording)[1] + silent_for_s, _ready_s(recording, known)

    def wait_s(each: LimitPass) -> float:
        return max(each.start_s + TOLD_APART_AFTER_S, ready_s) - now_s

    due = tuple(each for each in report.passes if wait_s(each) <= 0)
    next_s = min((wait_s(each) for each in report.passes if each not in due), default=None)
    return replace(report, passes=due).doubting(_PROVISIONAL), next_s


def _span_s(recording: Recording) -> tuple[float, float]:
    times_s = [track.time_s for track in recording.tracks.values() if len(track)]
    return min(float(each[0]) for each in times_s), max(float(each[-1]) for each in times_s)


def _ready_s(recording: Recording, known: Known) -> float:
    """The app marks where its setting up ends. Without the mark, that goes on or was left."""
    if known.begins_s is not None:
        return known.begins_s
    if known.is_guided and known.calibration_announced and not known.starts_s:
        return _span_s(recording)[0] + SETTING_UP_S
    return -float("inf")
