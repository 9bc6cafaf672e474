"""Filing a recording from a sensor's own file under a patient."""

from datetime import timedelta

from apiflask import APIBlueprint, HTTPError
from sqlalchemy import delete, select, update

from homereach.formats.export import UnsettledError
from homereach.motion.recording import UnusableRecordingError
from homereach.store.archive import Archive
from homereach.store.imports import filing
from homereach.store.tables import Patient
from homereach.store.tables.imports import Import
from homereach.store.tables.marks import SessionMark
from homereach.times import utc_now
from homereach_api.access import trail
from homereach_api.context import database, get_or_404, settings
from homereach_api.imports import upload
from homereach_api.imports.reading import Reading
from homereach_api.imports.shapes import ImportAnswer, ImportOptions, ImportPage, NewImport
from homereach_api.shapes import Paging, page_of

routes = APIBlueprint("imports", __name__)

GIVEN_UP_AFTER = timedelta(minutes=2)  # without progress, as when the server was stopped
_BEING_READ = "This file is being read just now."


@routes.post("/patients/<patient_id>/imports")
@routes.input(ImportOptions, location="query", arg_name="options")
@routes.output(NewImport, 201)
def add(patient_id: str, options: ImportOptions) -> tuple[NewImport, int]:
    """File a recording as a session or as everyday wear

    The body is the file. The answer comes once all of it is stored; meanwhile the list of imports
    shows how much has been read. A file that was stored before gives 200 and changes nothing.
    """
    with upload.received() as (source, sha256):
        with trail.changing_nothing():
            patient, row = _claim(patient_id, sha256, options)
        if row.device_id:
            return NewImport.model_validate(row).model_copy(update={"already_stored": True}), 200
        reading = Reading(patient, options, Archive(settings().archive_url), utc_now())
        try:
            reading.read(source, lambda share: _note_progress(row.id, share))
            return _store(row.id, reading), 201
        except Exception as error:
            _give_up(row.id, reading)
            if isinstance(error, UnsettledError):
                raise HTTPError(422, f"{error.field}: {error.doubt}") from None
            if isinstance(error, UnusableRecordingError):
                raise HTTPError(422, f"The file was not stored. {error}") from None
            raise


@routes.get("/patients/<patient_id>/imports")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(ImportPage)
def listing(patient_id: str, paging: Paging) -> ImportPage:
    """List a patient's imported files, newest first"""
    alive = Import.device_id.is_not(None) | (Import.advanced_at > utc_now() - GIVEN_UP_AFTER)
    own = select(Import).filter_by(patient_id=patient_id).where(alive)
    with database().reading() as tx:
        rows, next_page = page_of(
            tx, own, paging, (Import.created_at, Import.id), newest_first=True
        )
        return ImportPage(items=list(map(ImportAnswer.model_validate, rows)), next=next_page)


@routes.delete("/imports/<import_id>")
@routes.output({}, 204)
def remove(import_id: str) -> None:
    """Take back a file that was filed wrongly, so that it can be filed again

    Everyday wear is removed with its samples. A session must first be discarded, and stays so.
    """
    names: set[str] = set()
    with database().writing() as tx:
        row = get_or_404(tx, Import, import_id, for_update=True)
        if row.session_id:
            if not ((mark := tx.get(SessionMark, row.session_id)) and mark.discarded):
                raise HTTPError(409, "Discard the file's session first.")
        elif row.device_id:
            names = filing.remove_everyday(tx, row.patient_id, row.device_id, utc_now())
        tx.delete(row)
    archive = Archive(settings().archive_url)
    for name in names:
        archive.remove(name)


def _claim(patient_id: str, sha256: str, options: ImportOptions) -> tuple[Patient, Import]:
    now, same = utc_now(), {"patient_id": patient_id, "sha256": sha256}
    with database().writing() as tx:
        patient = get_or_404(tx, Patient, patient_id)
        abandoned = delete(Import).filter_by(patient_id=patient_id, device_id=None)
        tx.execute(abandoned.where(Import.advanced_at <= now - GIVEN_UP_AFTER))
        if (row := tx.scalar(select(Import).filter_by(**same))) is None:
            row = Import(**same, kind=options.kind, created_at=now, advanced_at=now)
            tx.add(row)
        elif row.device_id is None:
            raise HTTPError(409, _BEING_READ)
    return patient, row


def _note_progress(import_id: str, share_read: float) -> None:
    advance = update(Import).filter_by(id=import_id).returning(Import.id)
    with trail.changing_nothing(), database().writing() as tx:
        if not tx.scalar(advance.values(share_read=share_read, advanced_at=utc_now())):
            raise HTTPError(409, "The import was taken back while the file was being read.")


def _store(import_id: str, reading: Reading) -> NewImport:
    """In one transaction, so a file is in the record either whole or not at all."""
    packer, now = reading.packer, utc_now()
    with database().writing() as tx:
        filing.mark_stale(tx, reading.files, packer.start_epoch_us, now)  # as workers lock: first
        row = get_or_404(tx, Import, import_id, for_update=True)
        filing.add_device(tx, reading.patient, packer, now)
        if packer.session:
            filing.add_session(tx, reading.packets, packer.device_id, now)
        filing.add_everyday(tx, reading.files, packer.start_epoch_us)
        reading.describe(row)
        return NewImport.model_validate(row)


def _give_up(import_id: str, reading: Reading) -> None:
    """A commit may have succeeded although it gave an error, and then its files must stay."""
    with trail.changing_nothing(), database().writing() as tx:
        tx.execute(delete(Import).filter_by(id=import_id, device_id=None))
        is_stored = tx.get(Import, import_id) is not None
    if not is_stored:
        reading.discard()
