"""`homereach import`: filing recordings under a patient, through the API."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from homereach.cli.analyze.batch import AsJson, Files, Rate, Result, report_each

app = typer.Typer()


class Kind(StrEnum):
    SESSION = "session"
    EVERYDAY = "everyday"


@app.command("import")
def import_files(
    files: Files,
    patient: Annotated[str, typer.Option(help="The patient's id, or their whole name.")],
    kind: Annotated[Kind, typer.Option("--as", help="An exercise session, or everyday wear.")],
    sensor: Annotated[
        str | None, typer.Option(help="Where it was worn, such as forearm or left_wrist.")
    ] = None,
    exercise: Annotated[str | None, typer.Option(help="The session's exercise.")] = None,
    side: Annotated[
        str | None, typer.Option(help="left or right, if not the affected arm.")
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="2026-03-01T09:30", help="When the recording began.")
    ] = None,
    clock_zone: Annotated[
        str | None, typer.Option(help="The zone or offset that the sensor's clock was set to.")
    ] = None,
    rate_hz: Rate = None,
    data_dir: Annotated[Path | None, typer.Option(help="The folder of `homereach up`.")] = None,
    api: Annotated[
        str | None, typer.Option(metavar="URL", help="Or an API, with a token in HOMEREACH_TOKEN.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """File recordings under a patient. The same file is stored only once."""
    from homereach.cli import uploading

    given = {"kind": kind.value, "sensor": sensor, "exercise": exercise, "side": side}
    options = given | {"start": start, "clock_zone": clock_zone, "rate_hz": rate_hz}
    with uploading.connected(data_dir, api) as client:
        patient_id = uploading.patient_id(client, patient)
        query = {name: value for name, value in options.items() if value is not None}
        report_each(
            files,
            lambda f: uploading.upload(client, patient_id, f, query),
            _describe,
            as_json=as_json,
        )


def _describe(result: Result) -> str:
    kind = "a session" if result["kind"] == Kind.SESSION else "everyday wear"
    return (
        f"{'was already stored' if result['already_stored'] else 'stored'} as {kind}: "
        f"{result['samples']:,} samples of {', '.join(result['sensors'])}, "
        f"from {result['started_at']} to {result['ended_at']}"
    )
