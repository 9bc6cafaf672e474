"""`homereach analyze joints`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from homereach.cli.analyze.batch import AsJson, Files, OutFolder, Rate, Result, report_each
from homereach.cli.analyze.calibration import (
    Calibrator,
    MovementFiles,
    PoseFile,
    PoseKind,
    SideOption,
    trust_report,
)
from homereach.cli.analyze.outputs import Outputs, write_table

if TYPE_CHECKING:
    from homereach.motion.joints import JointAngles
    from homereach.motion.recording import Track

app = typer.Typer()

_PANELS = (("shoulder", "trunk"), ("elbow", "forearm"), ("wrist",))


@app.command()
def joints(
    files: Files,
    side: SideOption,
    out: OutFolder,
    pose: PoseFile = None,
    movements: MovementFiles = None,
    pose_kind: PoseKind = None,
    plot: Annotated[bool, typer.Option("--plot", help="Also write DIR/<stem>.png.")] = False,
    rate_hz: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Write the joint angles to DIR/<stem>.csv, in degrees, a row per input row."""
    calibrator = Calibrator(side, pose, movements, pose_kind, rate_hz)
    outputs = Outputs(out, files, also_read=calibrator.files)
    report_each(
        files,
        lambda file: _analyze(file, calibrator, outputs, plot, rate_hz),
        _describe,
        as_json=as_json,
    )


def _analyze(
    file: Path, calibrator: Calibrator, outputs: Outputs, plot: bool, rate_hz: float | None
) -> Result:
    import numpy as np

    from homereach.formats import read_recording

    recording = read_recording(file, rate_hz)
    assert recording.input_time_s is not None  # it came from a file
    measured, calibration = calibrator.measure(recording)
    track, angles_deg = recording.tracks[measured.clock_sensor], measured.angles_deg
    columns = {f"{name}_deg": track.per_input_row(angle) for name, angle in angles_deg.items()}
    paths = {"output": outputs.path_for(file, ".csv")}
    write_table(paths["output"], {"time_s": recording.input_time_s, **columns})
    if plot:
        paths["plot"] = outputs.path_for(file, ".png")
        _plot(paths["plot"], file.name, measured, track)
    return {
        **paths,
        "rows": len(recording.input_time_s),
        "range_deg": {name: np.nanmax(each) - np.nanmin(each) for name, each in angles_deg.items()},
        **trust_report(recording, measured, calibration),
    }


def _describe(result: Result) -> str:
    summary = (
        f"{len(result['range_deg'])} angles in {result['rows']} rows written to "
        f"{result['output']} (calibration: {result['calibration']['verdict']})"
    )
    return "\n  assumed: ".join([summary, *result["assumptions"]])


def _plot(path: Path, title: str, measured: "JointAngles", track: "Track") -> None:
    import numpy as np

    from homereach.cli.analyze.plots import time_plot

    groups = [[name for name in measured.angles_deg if name.startswith(part)] for part in _PANELS]
    groups = [names for names in groups if names]
    after_gaps = [rows.start for rows in track.stretches[1:]]
    time_s = np.insert(measured.time_s, after_gaps, np.nan)
    with time_plot(path, title, panels=len(groups)) as panels:
        for panel, names in zip(panels, groups, strict=True):
            for name in names:
                angle_deg = np.insert(measured.angles_deg[name], after_gaps, np.nan)
                panel.plot(time_s, angle_deg, label=name.replace("_", " "), linewidth=1.2)
            panel.set_ylabel("Angle (°)")
