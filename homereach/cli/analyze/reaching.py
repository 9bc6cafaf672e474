"""`homereach analyze reaching`."""

from dataclasses import asdict
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Annotated

import typer

from homereach.cli.analyze.batch import AsJson, Files, Rate, Result, report_each
from homereach.cli.analyze.calibration import (
    Calibrator,
    MovementFiles,
    PoseFile,
    PoseKind,
    SideOption,
    trust_report,
)
from homereach.cli.analyze.outputs import Outputs
from homereach.motion.reaching.results import ReachingMeasures, Task

if TYPE_CHECKING:
    from homereach.motion.joints import JointAngles

app = typer.Typer()

_SUMMARY = {
    "duration_s": "time {:.2f} s",
    "peak_speed_deg_s": "peak speed {:.0f}°/s",
    "movement_units": "movement units {:g}",
    "sparc": "smoothness (SPARC) {:.2f}",
    "trunk_compensation_deg": "trunk lean {:.0f}°",
    "shoulder_girdle_compensation_deg": "shoulder shrug {:.0f}°",
}
_PLOTTED = ("shoulder_elevation", "elbow_flexion", "trunk_flexion", "shoulder_girdle_elevation")


@app.command()
def reaching(
    files: Files,
    task: Annotated[Task, typer.Option(case_sensitive=False, help="What the person did.")],
    side: SideOption,
    pose: PoseFile = None,
    movements: MovementFiles = None,
    pose_kind: PoseKind = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Plot the phases to DIR/<stem>.png.")
    ] = None,
    rate_hz: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Split a reaching task into trials and phases, and measure each."""
    calibrator = Calibrator(side, pose, movements, pose_kind, rate_hz)
    outputs = None if out is None else Outputs(out, files, also_read=calibrator.files)
    report_each(
        files,
        lambda file: _analyze(file, task, calibrator, outputs, rate_hz),
        _describe,
        as_json=as_json,
    )


def _analyze(
    file: Path, task: Task, calibrator: Calibrator, outputs: Outputs | None, rate_hz: float | None
) -> Result:
    from homereach.formats import read_recording
    from homereach.motion.quality import Code, assess_quality
    from homereach.motion.reaching.measure import measure_reaching

    recording = read_recording(file, rate_hz)
    joints, calibration = calibrator.measure(recording)
    measures = measure_reaching(recording, joints, task, skip_s=calibration.span_s)
    quality = assess_quality(recording, calibration=calibration, joints=joints)
    trust = trust_report(recording, joints, calibration)
    told = (Code.GAP, Code.CALIBRATION_POOR, Code.JOINT_ANGLES_DOUBTFUL)  # among those warnings
    doubts = [each.message for each in quality.findings if each.doubts and each.code not in told]
    result = {
        **asdict(measures),
        **trust,
        "quality": asdict(quality)["findings"],
        "warnings": [*trust["warnings"], *doubts, *measures.warnings],
    }
    if outputs is not None:
        result["plot"] = outputs.path_for(file, ".png")
        _plot(result["plot"], file.name, joints, measures)
    return result


def _describe(result: Result) -> str:
    trials = result["trials"]
    lines = ["1 trial" if len(trials) == 1 else f"{len(trials)} trials"]
    if trials:
        lines.append(f"median reach: {_medians([t['phases'][0]['metrics'] for t in trials])}")
        lines.append(f"median trial: {_medians([t['metrics'] for t in trials])}")
    return "\n  ".join([*lines, *(f"assumed: {each}" for each in result["assumptions"])])


def _medians(metrics: list[Result]) -> str:
    return ", ".join(
        words.format(median(values))
        for name, words in _SUMMARY.items()
        if (values := [each[name] for each in metrics if each[name] is not None])
    )


def _plot(path: Path, title: str, joints: "JointAngles", measures: ReachingMeasures) -> None:
    from homereach.cli.analyze.plots import draw_angles, time_plot

    angles_deg = {name: joints.angles_deg[name] for name in _PLOTTED if name in joints.angles_deg}
    with time_plot(path, title) as (panel,):
        draw_angles(panel, joints.time_s, {k.replace("_", " "): v for k, v in angles_deg.items()})
        for number, trial in enumerate(measures.trials):
            for order, phase in enumerate(trial.phases[::2]):
                label = None if number else phase.name
                shade = (f"C{order + 6}", 0.25)
                panel.axvspan(phase.start_s, phase.end_s, label=label, facecolor=shade, zorder=0)
