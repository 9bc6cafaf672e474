"""Stars that go by time: a glove's, and those of a model that judges what is proper."""

from homereach.learn import activity, windows
from homereach.learn.recognition import Recognition
from homereach.learn.windows import Layout
from homereach.motion import stars
from homereach.motion.recording import Recording
from homereach.motion.stars import StarBasis, Tally


def by_time(
    recording: Recording,
    exercise: str | None,
    found: Recognition | None,
    planned_s: float | None = None,
) -> Tally | None:
    """None where the repetitions are the better judge."""
    layout = Layout.of(recording)
    time_s = recording.tracks[layout.sensor].time_s
    session_s = found.window_s * len(found.answers) if found else float(time_s[-1] - time_s[0])
    if found and exercise in found.judged:
        proper_s = found.seconds_of(exercise, properly=True)
        return stars.of_time(StarBasis.MODEL, proper_s, session_s, planned_s)
    if not layout.is_glove:
        return None
    if found and (exercise is None or exercise in found.exercises):
        proper_s = found.seconds_of(exercise)
        return stars.of_time(StarBasis.RECOGNITION, proper_s, session_s, planned_s)
    active_s = activity.active_s(windows.even_stretches(recording, layout))
    return stars.of_time(StarBasis.ACTIVITY, active_s, session_s, planned_s)
