"""`homereach analyze session`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from homereach.cli.analyze.batch import AsJson, Files, Rate, Result, naming, report_each
from homereach.cli.analyze.calibration import SideOption

if TYPE_CHECKING:
    from homereach.motion.session import Known

app = typer.Typer()


@app.command()
def session(
    files: Files,
    side: SideOption,
    exercise: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A motion such as elbow_flexion, or a reaching task."),
    ] = None,
    shown: Annotated[
        Path | None,
        typer.Option(metavar="FILE", readable=False, help="Judge by the exercise shown in this."),
    ] = None,
    calibrated: Annotated[
        bool, typer.Option("--calibrated", help="Each recording begins with a calibration.")
    ] = False,
    rate_hz: Rate = None,
    as_json: AsJson = False,
    safe_limit_deg: Annotated[
        float | None,
        typer.Option(
            "--safe-limit",
            metavar="DEGREES",
            min=5,
            max=300,
            help="Report each pass of this angle.",
        ),
    ] = None,
) -> None:
    """Measure whole sessions as the platform does: calibration, joints, repetitions, quality."""
    from homereach.motion.session import Known

    _check_name(exercise)
    if safe_limit_deg is not None and math.isnan(safe_limit_deg):
        raise typer.BadParameter("must be a number", param_hint="--safe-limit")
    known = Known(side, exercise, calibration_announced=calibrated, safe_limit_deg=safe_limit_deg)
    if shown:
        with naming(shown):
            known = _with_taught(known, shown, rate_hz)
    report_each(files, lambda file: _analyze(file, known, rate_hz), _describe, as_json=as_json)


def _check_name(exercise: str | None) -> None:
    from homereach.motion.catalogue import MOTIONS
    from homereach.motion.reaching.results import Task

    if exercise not in (None, *MOTIONS, *Task):
        names = ", ".join([*MOTIONS, *Task])
        raise typer.BadParameter(f"must be one of {names}", param_hint="--exercise")


def _with_taught(known: "Known", shown: Path, rate_hz: float | None) -> "Known":
    from dataclasses import replace

    from homereach.formats import read_recording
    from homereach.motion.session import calibration_in
    from homereach.motion.taught import teach

    recording = read_recording(shown, rate_hz)
    taught = teach(recording, calibration_in(recording, known), includes_calibration=True)
    if known.safe_limit_deg:
        taught = taught.limited_to(known.safe_limit_deg)
    return replace(known, taught=taught)


def _analyze(file: Path, known: "Known", rate_hz: float | None) -> Result:
    from homereach.formats import read_recording
    from homereach.motion.session import measure_session, plain

    measures = measure_session(read_recording(file, rate_hz), known)
    return {
        "reps": measures.count.reps,
        "rom_deg": measures.count.rom_deg,
        "doubtful": sorted(measures.doubtful),
        "warnings": plain.reasons(measures),
        **plain.figures(measures),
        **plain.details(measures),
    }


def _describe(result: Result) -> str:
    parts = ["1 repetition" if result["reps"] == 1 else f"{result['reps']} repetitions"]
    if result["rom_deg"] is not None:
        parts.append(f"range {result['rom_deg']:.0f}° ({result['range_of'].replace('_', ' ')})")
    if (taught := result["taught"]) and taught["verdict"]:
        parts.append(f"mean hold {taught['mean_target_hold_s']:.1f} s")
        parts.append(f"mostly {taught['verdict'].replace('_', ' ')}")
    if (limit := result["safe_limit"]) and limit["passes"]:
        times = "once" if limit["passes"] == 1 else f"{limit['passes']} times"
        past = f"past the safe limit of {limit['limit_deg']:.0f}° {times}"
        doubt = f" (in doubt: {limit['doubt']})" if limit["doubt"] else ""
        parts.append(f"{past}, as far as {limit['peak_deg']:.0f}°{doubt}")
    if calibration := result["calibration"]:
        parts.append(" ".join([f"calibration {calibration['verdict']}.", *calibration["advice"]]))
    return ", ".join(parts)
