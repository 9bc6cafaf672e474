"""`homereach analyze exercise`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from homereach.cli.analyze.batch import AsJson, Files, Rate, Result, naming, report_each
from homereach.cli.analyze.outputs import Outputs
from homereach.cli.model.options import ModelsDir

if TYPE_CHECKING:
    from homereach.motion.exercise import ExerciseMeasures
    from homereach.motion.verdicts import Reference

app = typer.Typer()

ReferenceFile = Annotated[
    Path | None,
    typer.Option(
        "--reference",
        metavar="FILE",
        readable=False,
        help="A repetition done properly, with the sensor worn the same way, to judge against.",
    ),
]
Sensor = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The sensor to measure; else the clearest."),
]
Side = Annotated[
    Literal["left", "right"] | None, typer.Option(help="The arm; else the model tries both.")
]
PlannedReps = Annotated[
    int | None,
    typer.Option(
        "--planned", metavar="N", min=1, help="The repetitions that stars are held against."
    ),
]
PlotFolder = Annotated[
    Path | None, typer.Option("--plot", metavar="DIR", help="Draw each trace to DIR/<stem>.png.")
]


@app.command()
def exercise(
    files: Files,
    reference_file: ReferenceFile = None,
    sensor: Sensor = None,
    plot: PlotFolder = None,
    side: Side = None,
    planned_reps: PlannedReps = None,
    models_dir: ModelsDir = None,
    rate_hz: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Name the exercise in each recording, count its repetitions and measure their range."""
    from homereach.cli.analyze import exercise_scores
    from homereach.formats import read_recording
    from homereach.learn.model import installed
    from homereach.motion.exercise import measure_exercise
    from homereach.motion.quality.likeness import unlike_repetitions
    from homereach.motion.verdicts import Reference

    models, reference = installed(models_dir), None
    if reference_file:
        with naming(reference_file):
            reference = Reference.shown_in(read_recording(reference_file, rate_hz), sensor)
    outputs = plot and Outputs(plot, files, also_read=filter(None, [reference_file]))

    def analyze(file: Path) -> Result:
        recording = read_recording(file, rate_hz)
        alike = reference.sensor if reference and reference.sensor in recording.tracks else None
        measures = measure_exercise(recording, sensor=sensor or alike)
        result = _measured(measures)
        unlike = unlike_repetitions(measures.repetitions, recording.tracks[measures.sensor])
        result["warnings"] += [each.message for each in unlike]
        if reference:
            _add_verdicts(result, measures, reference)
        result |= exercise_scores.of(recording, measures, result, models, side, planned_reps)
        if outputs:
            result["plot"] = outputs.path_for(file, ".png")
            _draw(result["plot"], f"{file.name}: {_headline(result)}", measures)
        return result

    report_each(files, analyze, _describe, as_json=as_json)


def _measured(measures: "ExerciseMeasures") -> dict[str, Any]:
    shown = ("start_s", "peak_s", "end_s", "range_deg", "shift_m")
    return {
        "reps": measures.reps,
        "rom_deg": measures.rom_deg,
        "sensor": measures.sensor,
        "movement": measures.movement,
        "shift_m": measures.shift_m,
        "repetitions": [
            {name: getattr(each, name) for name in shown} for each in measures.repetitions
        ],
        "gaps": measures.gaps,
        "warnings": list(measures.warnings),
    }


def _add_verdicts(
    result: dict[str, Any], measures: "ExerciseMeasures", reference: "Reference"
) -> None:
    from homereach.motion.verdicts import commonest, compare

    comparisons = compare(measures, reference)
    result["verdict"] = commonest(each.verdict for each in comparisons)
    for repetition, comparison in zip(result["repetitions"], comparisons, strict=True):
        repetition.update(asdict(comparison))
    if any(each.axis_off_deg is None for each in comparisons):
        result["warnings"].append(
            "The plane of movement was not judged: the sensor hardly turns, or it does not start "
            "as it does in the reference."
        )


def _draw(path: Path, title: str, measures: "ExerciseMeasures") -> None:
    from homereach.cli.analyze.plots import save_traces

    spans_s = [(each.start_s, each.end_s) for each in measures.repetitions]
    save_traces(path, title, measures.time_s, {"From the start pose": measures.angle_deg}, spans_s)


def _headline(result: Result) -> str:
    if not result["reps"]:
        return "no repetitions"
    plural = "s" if result["reps"] > 1 else ""
    words = f"{result['reps']} repetition{plural}, range {result['rom_deg']:.0f}°"
    if result["shift_m"]:
        words += f" (a {result['movement']} of roughly {100 * result['shift_m']:.0f} cm)"
    return f"{words}, {_in_words(result)}" if result.get("verdict") else words


def _describe(result: Result) -> str:
    lines = [_headline(result), f"  {_recognised(result)}; {result['stars']} of 5 stars"]
    for number, each in enumerate(result["repetitions"], start=1):
        began_s = each["start_s"] - result["repetitions"][0]["start_s"]
        line = f"  {number:3}  at {began_s:6.1f} s  {each['range_deg']:4.0f}°"
        line += f" in {each['end_s'] - each['start_s']:4.1f} s"
        if "verdict" in each:
            line += f"  range {each['range_percent']:3.0f}%, time {each['duration_percent']:3.0f}%"
            line += f" of the reference: {_in_words(each)}"
        lines.append(line)
    if "plot" in result:
        lines.append(f"  drawn in {result['plot']}")
    return "\n".join(lines)


def _recognised(result: Result) -> str:
    if (found := result["recognition"]) is None:
        return "no model is for these sensors"
    name = f"{str(found['exercise']).replace('_', ' ')} in {found['share']:.0%} of the movement"
    words = {"exercise": name, "unsure": f"perhaps {name}", "unknown": "unknown movement"}
    return f"{words.get(found['answer'], 'rest')} ({found['model']})"


def _in_words(judged: Result) -> str:
    return str(judged["verdict"]).replace("_", " ")
