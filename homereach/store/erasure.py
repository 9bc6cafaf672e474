"""Erasing a patient.

The rows go in one transaction, which also notes that the files are due to go. So a crash leaves
either the whole patient, or work that finishes the erasure.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import Table as SqlTable
from sqlalchemy import delete, or_, select, update

from homereach.store import kept_answers, ledger, patient_data, statistics, work
from homereach.store.archive import Archive
from homereach.store.database import Transaction
from homereach.store.tables import (
    ArchivedRun,
    Assignment,
    InboxPacket,
    OutboxMessage,
    Patient,
    PatientAccount,
    RefusedPacket,
    Stage,
    Token,
    User,
    Work,
)
from homereach.store.tables.erasures import ErasedWear
from homereach.store.tables.placements import Placement

# A worker that was busy with the patient may yet write a file, before it finds its job gone.
LOOK_AGAIN_AFTER = timedelta(minutes=15)
_LAST_LOOK = "/again"


def erase_rows(tx: Transaction, patient: Patient, now: datetime) -> None:
    device_ids = _devices(tx, patient.id)
    # Work rows before the patient's, in the order in which workers lock them. Once the patient's
    # row is locked, nothing more can be added to it, and the rest is read after that.
    statistics.mark_due(tx, patient.clinic_id, statistics.Topic, now)
    work.mark_due(tx, work.Kind.PLACE, device_ids, now)
    _drop_work(tx, patient.id)
    tx.execute(select(Patient.id).filter_by(id=patient.id).with_for_update())
    _drop_work(tx, patient.id)
    for device_id in _devices(tx, patient.id):
        _release_device(tx, device_id, patient.id, now)
    _forget_samples(tx, patient.id)
    user_ids = tx.scalars(select(PatientAccount.user_id).filter_by(patient_id=patient.id)).all()
    for table, own in reversed(patient_data.rows_of(patient.id).items()):
        tx.execute(delete(table).where(own))
    kept_answers.erase(tx, patient.id)
    tx.execute(delete(Token).where(Token.user_id.in_(user_ids)))
    tx.execute(delete(User).where(User.id.in_(user_ids)))
    work.mark_due(tx, work.Kind.ERASE, [patient.id], now)
    work.mark_due(tx, work.Kind.ERASE, [patient.id + _LAST_LOOK], now + LOOK_AGAIN_AFTER)


def finish(job: work.Job, archive: Archive) -> None:
    """Removes the files, and the work and answers that were added while the rows were going."""
    patient_id = job.subject.removesuffix(_LAST_LOOK)
    archive.remove_patient(patient_id)
    with job.writing() as tx:
        tx.execute(delete(Work).where(Work.subject == patient_id, Work.kind != job.kind))
        kept_answers.erase(tx, patient_id)


def erase_unplaced(tx: Transaction, device_id: str, boot: int, now: datetime) -> bool:
    """Whether there was any."""
    work.mark_due(tx, work.Kind.PLACE, [device_id], now)  # so that nobody places it meanwhile
    own = select(InboxPacket.id).filter_by(device_id=device_id, boot=boot)
    waiting = tx.scalars(own.filter_by(stage=Stage.WEARER_UNKNOWN)).all()
    ledger.move_out_of_inbox(tx, waiting, archive_file=None)
    return bool(waiting)


def _devices(tx: Transaction, patient_id: str) -> Sequence[str]:
    lent = select(Assignment.device_id).filter_by(patient_id=patient_id)
    placed = select(Placement.device_id).filter_by(patient_id=patient_id)
    return sorted(tx.scalars(lent.union(placed)))


def _drop_work(tx: Transaction, patient_id: str) -> None:
    """A worker that holds one of these rows thereby loses the right to write."""
    subjects = [
        Work.subject.in_(select(table.c.id).where(own))
        for table, own in patient_data.rows_of(patient_id).items()
        if _has_random_id(table)
    ]
    messages = select(OutboxMessage.id).filter_by(patient_id=patient_id)
    sending = messages.where(Work.subject.startswith(OutboxMessage.id)).exists()
    tx.execute(
        delete(Work).where(or_(*subjects, (Work.kind == work.Kind.SEND) & sending)),
        execution_options={"synchronize_session": False},
    )


def _has_random_id(table: SqlTable) -> bool:
    return "id" in table.c and table.c.id.type.python_type is str


def _release_device(tx: Transaction, device_id: str, patient_id: str, now: datetime) -> None:
    loans = tx.scalars(select(Assignment).filter_by(device_id=device_id)).all()
    for loan in (each for each in loans if each.patient_id == patient_id):
        times = {"started_at": loan.started_at, "ended_at": loan.ended_at or now}
        tx.add(ErasedWear(id=loan.id, device_id=device_id, **times))
        _drop_refused(tx, loan, loans, now)
    changes = [at for loan in loans for at in (loan.started_at, loan.ended_at) if at]
    placements = select(Placement).filter_by(device_id=device_id, patient_id=patient_id)
    for placement in tx.scalars(placements).all():
        until = min((at for at in changes if at > placement.placed_at), default=now)
        tx.add(ErasedWear(device_id=device_id, boot=placement.boot, ended_at=until))
    # What waits for a wearer is placed again, and dropped if it proves to be this patient's.
    waiting = update(InboxPacket).filter_by(device_id=device_id, stage=Stage.WEARER_UNKNOWN)
    tx.connection().execute(waiting.values(stage=Stage.NEW))
    for kind in (work.Kind.PLACE, work.Kind.CONFIGURE):
        work.mark_due(tx, kind, [device_id], now)


def _drop_refused(
    tx: Transaction, loan: Assignment, loans: Sequence[Assignment], now: datetime
) -> None:
    """Nothing in them can be read, so they go by when they came: before the next wearer."""
    later = (e.started_at for e in loans if e.started_at and e.started_at >= (loan.ended_at or now))
    refused = delete(RefusedPacket).filter_by(device_id=loan.device_id)
    refused = refused.where(RefusedPacket.received_at <= min(later, default=now))
    if loan.started_at:
        refused = refused.where(RefusedPacket.received_at >= loan.started_at)
    tx.execute(refused)


def _forget_samples(tx: Transaction, patient_id: str) -> None:
    """Their numbers are kept, so that a device which sends them again is only given a receipt."""
    in_inbox = tx.scalars(select(InboxPacket.id).filter_by(patient_id=patient_id)).all()
    ledger.move_out_of_inbox(tx, in_inbox, archive_file=None)
    archived = ArchivedRun.archive_file.in_(patient_data.sample_files(patient_id))
    tx.connection().execute(update(ArchivedRun).where(archived).values(archive_file=None))
