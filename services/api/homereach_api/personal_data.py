"""A patient's right to a copy of their data, and to have it erased."""

import logging
import re
import tempfile
from contextlib import ExitStack

from apiflask import APIBlueprint, FileSchema, HTTPError
from flask import Response, send_file
from pydantic import BaseModel, Field
from sqlalchemy.exc import OperationalError

from homereach.store import erasure, patient_export
from homereach.store.archive import Archive
from homereach.store.tables import Patient
from homereach.times import utc_now
from homereach_api.context import database, get_or_404, settings

log = logging.getLogger(__name__)
routes = APIBlueprint("personal_data", __name__, tag="Personal data")

_ZIP = "application/zip"


class Contents(BaseModel):
    staff_notes: bool = Field(
        default=True,
        description="False leaves out what staff wrote for each other: notes, what logged minutes "
        "were spent on, and who acknowledged an alert and what they did.",
    )


@routes.get("/patients/<patient_id>/export")
@routes.input(Contents, location="query", arg_name="wanted")
@routes.output(FileSchema(), content_type=_ZIP)
def export(patient_id: str, wanted: Contents) -> Response:
    """Download all that is held on a patient, raw samples included, as a zip"""
    now, archive = utc_now(), Archive(settings().archive_url)
    with ExitStack() as on_failure:
        # Made whole before any of it is sent, so that a failure cannot look like a short export.
        file = on_failure.enter_context(tempfile.TemporaryFile())
        try:
            patient_export.write(database(), archive, patient_id, file, now, wanted.staff_notes)
        except patient_export.SamplesMovingError as error:
            raise HTTPError(503, str(error)) from None
        on_failure.pop_all()
    size = file.tell()
    file.seek(0)
    kind = "" if wanted.staff_notes else "-without-staff-notes"
    name = f"patient-{patient_id}-{now:%Y-%m-%d}{kind}.zip"
    response = send_file(file, _ZIP, as_attachment=True, download_name=name, conditional=False)
    response.content_length = size
    return response


@routes.delete("/patients/<patient_id>")
@routes.output({}, 204)
def erase(patient_id: str) -> None:
    """Erase a patient for good, with their samples, their account and their carers' accounts

    Their devices become free. What those still hold of this patient is dropped when it arrives.
    """
    try:
        _erase_rows(patient_id)
    except OperationalError:
        # It locks all of a patient's work, so PostgreSQL may end it to resolve a deadlock.
        _erase_rows(patient_id)
    try:
        Archive(settings().archive_url).remove_patient(patient_id)
    except OSError as error:
        log.warning("an erased patient's files are left to the workers: %s", error)


@routes.delete("/devices/<device_id>/unplaced-data/<boot>")
@routes.output({}, 204)
def erase_unplaced(device_id: str, boot: str) -> None:
    """Erase for good a boot's data that waits for a wearer, as when it is an erased patient's"""
    is_number = re.fullmatch(r"[0-9]{1,18}", boot)
    with database().writing() as tx:
        if not (is_number and erasure.erase_unplaced(tx, device_id, int(boot), utc_now())):
            raise HTTPError(409, "No data of that boot is waiting.")


def _erase_rows(patient_id: str) -> None:
    with database().writing() as tx:
        erasure.erase_rows(tx, get_or_404(tx, Patient, patient_id), utc_now())
