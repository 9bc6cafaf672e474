"""`homereach analyze orientation`."""

from pathlib import Path
from typing import Annotated

import typer

from homereach.cli.analyze.batch import AsJson, Files, OutFolder, Rate, Result, report_each
from homereach.cli.analyze.outputs import Outputs, write_table
from homereach.motion.filters import Filter

app = typer.Typer()


@app.command()
def orientation(
    files: Files,
    out: OutFolder,
    method: Annotated[Filter, typer.Option("--filter", help="The filter to use.")] = Filter.VQF,
    magnetometer: Annotated[
        bool, typer.Option(help="Take the heading from the magnetometer, where there is one.")
    ] = True,
    rate_hz: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Write each sensor's orientation to DIR/<stem>.csv, as a quaternion per input row."""
    outputs = Outputs(out, files)
    report_each(
        files,
        lambda file: _analyze(file, outputs, method, magnetometer, rate_hz),
        lambda result: f"{result['rows']} rows written to {result['output']}",
        as_json=as_json,
    )


def _analyze(
    file: Path, outputs: Outputs, method: Filter, magnetometer: bool, rate_hz: float | None
) -> Result:
    from homereach.formats import read_recording
    from homereach.motion.orientation import estimate_orientation
    from homereach.motion.recording import UnusableRecordingError

    recording = read_recording(file, rate_hz)
    assert recording.input_time_s is not None  # it came from a file
    several = len(recording.tracks) > 1
    columns, refusals = {"time_s": recording.input_time_s}, []
    for sensor, track in recording.tracks.items():
        try:
            quat = estimate_orientation(track, method, use_magnetometer=magnetometer)
        except UnusableRecordingError as error:
            refusals.append(f"{sensor}: {error}" if several else str(error))
            continue
        for axis, values in zip("wxyz", track.per_input_row(quat).T, strict=True):
            columns[f"{sensor}_quat_{axis}" if several else f"quat_{axis}"] = values
    if len(refusals) == len(recording.tracks):
        raise UnusableRecordingError(" ".join(refusals))
    path = outputs.path_for(file, ".csv")
    write_table(path, columns)
    warnings = [*recording.all_warnings, *refusals]
    if method is Filter.COMPLEMENTARY:
        warnings.append(
            "The complementary filter is for comparison: it holds only while the sensor stays "
            "near level, and can be tens of degrees off otherwise."
        )
    return {"output": path, "rows": len(recording.input_time_s), "warnings": warnings}
