"""A patient's record as files."""

from typing import Literal

from apiflask import APIBlueprint, HTTPError
from flask import Response
from pydantic_core import to_json

from homereach_api import downloads
from homereach_api.context import database
from homereach_api.exports import fhir, record, samples, tables
from homereach_api.exports.record import Days
from homereach_api.exports.samples import SensorChoice

routes = APIBlueprint("exports", __name__)


@routes.get("/patients/<patient_id>/exports/<table>.csv")
@routes.input(Days, location="query", arg_name="days")
@downloads.gives(routes, "csv")
def table_as_csv(patient_id: str, table: str, days: Days) -> Response:
    """Download sessions, repetitions, arm-use-days or scales as CSV"""
    return _table(patient_id, table, days, "csv")


@routes.get("/patients/<patient_id>/exports/<table>.parquet")
@routes.input(Days, location="query", arg_name="days")
@downloads.gives(routes, "parquet")
def table_as_parquet(patient_id: str, table: str, days: Days) -> Response:
    """Download sessions, repetitions, arm-use-days or scales as Parquet"""
    return _table(patient_id, table, days, "parquet")


@routes.get("/sessions/<session_id>/samples.csv")
@routes.input(SensorChoice, location="query", arg_name="wanted")
@downloads.gives(routes, "csv")
def samples_as_csv(session_id: str, wanted: SensorChoice) -> Response:
    """Download a session's samples as CSV, which `homereach analyze` reads"""
    content = samples.to_csv(samples.table(session_id, wanted.sensor))
    return downloads.file(f"samples-{session_id}", "csv", content)


@routes.get("/sessions/<session_id>/samples.parquet")
@routes.input(SensorChoice, location="query", arg_name="wanted")
@downloads.gives(routes, "parquet")
def samples_as_parquet(session_id: str, wanted: SensorChoice) -> Response:
    """Download a session's samples as Parquet, which `homereach analyze` reads"""
    content = tables.to_parquet(samples.table(session_id, wanted.sensor))
    return downloads.file(f"samples-{session_id}", "parquet", content)


@routes.get("/patients/<patient_id>/fhir")
@routes.input(Days, location="query", arg_name="days")
@downloads.gives(routes, "json")
def as_fhir(patient_id: str, days: Days) -> Response:
    """Download sessions, arm use and scores as a FHIR R4 bundle"""
    with database().reading() as tx:
        own = record.read(tx, patient_id, days)
        return downloads.file(own.file_name("fhir"), "json", to_json(fhir.bundle(own)))


@routes.get("/patients/<patient_id>/report.pdf")
@routes.input(Days, location="query", arg_name="days")
@downloads.gives(routes, "pdf")
def as_report(patient_id: str, days: Days) -> Response:
    """Download a progress report, judged on the chosen days alone"""
    from homereach_api.exports.report import content, layout  # Matplotlib is slow to import

    with database().reading() as tx:
        own = record.read(tx, patient_id, days)
        report = content.gather(own)
    return downloads.file(own.file_name("report"), "pdf", layout.render(report))


def _table(patient_id: str, name: str, days: Days, kind: Literal["csv", "parquet"]) -> Response:
    if (table := tables.TABLES.get(name)) is None:
        raise HTTPError(404, f"There is no such table. There are {', '.join(tables.TABLES)}.")
    with database().reading() as tx:
        own = record.read(tx, patient_id, days)
        content = table.csv(own) if kind == "csv" else table.parquet(own)
        return downloads.file(own.file_name(name), kind, content)
