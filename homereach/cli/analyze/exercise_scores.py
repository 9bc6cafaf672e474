"""What `analyze exercise` says beyond its measures: which exercise it is, and its stars."""

from collections.abc import Sequence
from dataclasses import asdict

from homereach.cli.analyze.batch import Result
from homereach.learn import recognition, scoring
from homereach.learn.model import Model
from homereach.motion import stars
from homereach.motion.exercise import ExerciseMeasures
from homereach.motion.recording import Recording
from homereach.motion.verdicts import Verdict


def of(
    recording: Recording,
    measures: ExerciseMeasures,
    result: Result,
    models: Sequence[Model],
    side: str | None,
    planned_reps: int | None,
) -> Result:
    found = recognition.by_best(models, recording, side)
    exercise = found.exercise if found else None
    if "verdict" in result:
        proper = [each["verdict"] is Verdict.CORRECT for each in result["repetitions"]]
        tally = stars.of_repetitions(proper, planned_reps)
    else:
        by_likeness = stars.of_repetitions(list(stars.alike(measures.repetitions)), planned_reps)
        tally = scoring.by_time(recording, exercise, found) or by_likeness
    return {
        "exercise": exercise,
        "recognition": found and found.summary(),
        "stars": tally.stars,
        "stars_judged": asdict(tally),
    }
