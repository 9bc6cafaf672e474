"""All that is held on one patient, as a zip: a JSON file a table, and the raw samples."""

import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from pydantic_core import to_json
from sqlalchemy import Select, select

from homereach import __version__
from homereach.errors import HomereachError
from homereach.store import archive_format, inbox, patient_data
from homereach.store.archive import Archive
from homereach.store.database import Database, Transaction, in_chunks
from homereach.store.tables import InboxPacket, PatientAccount, User

TRIES = 3
SECRET_COLUMNS = frozenset({"password_hash", "push_keys", "secret_hash", "token_hash"})
# What staff write for each other. A test holds that each table with a user's id was thought of.
STAFF_TABLES = frozenset({"alert_notices", "notes"})
STAFF_COLUMNS = frozenset({"alerts.acknowledged_by", "alerts.action", "reviews.activity"})
_README = """\
Everything that Homereach holds on one patient{exception}.

tables/          A JSON list of rows for each table. Begin with patients.json. Times are in UTC,
                 and binary values in URL-safe base64. Passwords and keys are left out.
samples/         The raw samples as Parquet, a row for each packet; acc_x_counts times acc_scale is
                 m/s2, and gyr is in rad/s. Homereach's docs/architecture.md lists the columns.
                 sessions.json names each session's file. inbox/ holds what was not yet archived.
manifest.json    When this was made, how many rows each table gave, and any file that is missing.
"""


class SamplesMovingError(HomereachError):
    pass


def write(
    database: Database,
    archive: Archive,
    patient_id: str,
    out: IO[bytes],
    now: datetime,
    staff_notes: bool = True,
) -> None:
    """A late packet may take a file back to the inbox meanwhile; then it begins again."""
    queries = dict(_queries(patient_id, staff_notes))
    exception = "" if staff_notes else ", except what staff wrote for each other"
    for _ in range(TRIES):
        out.seek(0)
        out.truncate()
        with ZipFile(out, "w", ZIP_DEFLATED) as zipped:
            with database.snapshot() as tx:
                rows = {name: _add_rows(tx, zipped, name, q) for name, q in queries.items()}
                _add_inbox(tx, zipped, patient_id)
                names = sorted(tx.scalars(patient_data.sample_files(patient_id)))
            missing = [name for name in names if not _add_file(archive, zipped, name, now)]
            if missing and not _are_still_named(database, patient_id, missing):
                continue
            about: dict[str, object] = {"patient_id": patient_id, "exported_at": now.isoformat()}
            about["staff_notes"] = staff_notes
            manifest = about | {"version": __version__, "rows": rows, "missing_files": missing}
            zipped.writestr("manifest.json", json.dumps(manifest, indent=2))
            zipped.writestr("README.txt", _README.format(exception=exception))
            return
    raise SamplesMovingError("This patient's samples are being regrouped. Try again shortly.")


def _queries(patient_id: str, staff_notes: bool) -> Iterator[tuple[str, Select[Any]]]:
    accounts = User.id.in_(select(PatientAccount.user_id).filter_by(patient_id=patient_id))
    for table, own in (*patient_data.rows_of(patient_id).items(), (User.__table__, accounts)):
        if table is not InboxPacket.__table__ and (
            staff_notes or table.description not in STAFF_TABLES
        ):
            columns = [column for column in table.c if column.name not in SECRET_COLUMNS]
            if not staff_notes:
                columns = [column for column in columns if str(column) not in STAFF_COLUMNS]
            yield table.description, select(*columns).where(own).order_by(*table.primary_key)


def _add_rows(tx: Transaction, zipped: ZipFile, name: str, query: Select[Any]) -> int:
    rows: Iterable[Any] = tx.execute(query.execution_options(yield_per=200)).mappings()
    count = 0
    with zipped.open(f"tables/{name}.json", "w", force_zip64=True) as file:
        file.write(b"[")
        for count, row in enumerate(rows, start=1):
            file.write(b",\n" if count > 1 else b"\n")
            file.write(to_json(dict(row), bytes_mode="base64", inf_nan_mode="null"))
        file.write(b"\n]\n")
    return count


def _add_inbox(tx: Transaction, zipped: ZipFile, patient_id: str) -> None:
    ids = tx.scalars(select(InboxPacket.id).filter_by(patient_id=patient_id)).all()
    for number, chunk in enumerate(in_chunks(ids), start=1):
        content = archive_format.encode(inbox.load(tx, chunk))
        zipped.writestr(f"samples/inbox/{number}.parquet", content)


def _add_file(archive: Archive, zipped: ZipFile, name: str, now: datetime) -> bool:
    """Stored as it is, since it is compressed already."""
    try:
        content = archive.read_bytes(name)
    except FileNotFoundError:
        return False
    zipped.writestr(ZipInfo(f"samples/{name}", now.timetuple()[:6]), content)
    return True


def _are_still_named(database: Database, patient_id: str, names: Sequence[str]) -> bool:
    with database.reading() as tx:
        return set(names) <= set(tx.scalars(patient_data.sample_files(patient_id)))
