"""The rows that make an imported file's packets part of a patient's record, and take them out."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import delete, select, update

from homereach.store import credentials, inbox, ledger, work
from homereach.store.arm_use import staleness
from homereach.store.database import Transaction
from homereach.store.imports.packing import Packer
from homereach.store.tables import (
    Assignment,
    Boot,
    Device,
    Patient,
    SensorQuarter,
    StreamBoot,
    StreamFile,
)
from homereach.store.tables.imports import FILE_DEVICE


def add_device(tx: Transaction, patient: Patient, packer: Packer, now: datetime) -> None:
    """It is revoked and taken back at once, so nothing else can send as it or be sent to it."""
    secret_hash = credentials.secret_hash(credentials.new_secret())
    about = {"kind": FILE_DEVICE, "name": "Imported file", "created_at": now, "revoked_at": now}
    tx.add(
        Device(id=packer.device_id, clinic_id=patient.clinic_id, secret_hash=secret_hash, **about)
    )
    tx.flush()
    loan = {"device_id": packer.device_id, "patient_id": patient.id, "ended_at": now}
    tx.add(Assignment(id=packer.assignment, **loan))
    tx.flush()


def add_session(
    tx: Transaction, packets: Sequence[inbox.Received], device_id: str, now: datetime
) -> None:
    """From the inbox on, it goes the way of every other session."""
    inbox.put_back(tx, packets)
    work.mark_due(tx, work.Kind.PLACE, [device_id], now)


def index_of(
    name: str, patient_id: str, packets: Sequence[inbox.Received], now: datetime
) -> list[StreamFile]:
    """The rows for an archive file of everyday wear, which never passes through the inbox."""
    by_source = defaultdict(list)
    for received in packets:
        by_source[received.key[:2]].append(received.packet)
    alike = {"name": name, "patient_id": patient_id, "of_session": False, "archived_at": now}
    return [
        StreamFile(
            device_id=device_id, boot=boot, first_us=own[0].t_us, last_us=own[-1].last_us, **alike
        )
        for (device_id, boot), own in by_source.items()
    ]


def mark_stale(
    tx: Transaction, files: Sequence[StreamFile], start_epoch_us: int, now: datetime
) -> None:
    """Analytics then works through these a few at a time, between other patients' work."""
    spans_s = [[(start_epoch_us + at) // 10**6 for at in (f.first_us, f.last_us)] for f in files]
    starts = {at for first, last in spans_s for at in staleness.quarters_over(first, last + 1)}
    for patient_id in {file.patient_id for file in files}:
        staleness.mark(tx, patient_id, starts, now, samples_changed=True)


def add_everyday(tx: Transaction, files: Sequence[StreamFile], start_epoch_us: int) -> None:
    for boot in {file.boot for file in files}:
        own = [file for file in files if file.boot == boot]
        source = {"device_id": own[0].device_id, "boot": boot}
        tx.add(Boot(**source, anchors=[[0, start_epoch_us]], latest_start_epoch_us=start_epoch_us))
        span = {"first_us": own[0].first_us, "last_us": own[-1].last_us}
        clock = {"start_epoch_us": start_epoch_us, "drift": 0.0, "clock_estimated": False}
        tx.add(StreamBoot(patient_id=own[0].patient_id, **source, **span, **clock))
    tx.add_all(files)


def remove_everyday(tx: Transaction, patient_id: str, device_id: str, now: datetime) -> set[str]:
    """Returns the archive files to remove after the commit. What a session took stays with it."""
    boots = tx.scalars(select(StreamBoot).filter_by(device_id=device_id)).all()
    ends_s = [(b.start_epoch_us + at) // 10**6 for b in boots for at in (b.first_us, b.last_us)]
    starts = staleness.quarters_over(min(ends_s), max(ends_s) + 1) if boots else ()
    staleness.mark(tx, patient_id, starts, now, samples_changed=True)
    tx.execute(delete(StreamBoot).filter_by(device_id=device_id))
    # Or seconds whose samples are past their retention would stay.
    tx.execute(update(SensorQuarter).filter_by(device_id=device_id).values(samples_removed=False))
    own = delete(StreamFile).filter_by(device_id=device_id, of_session=False)
    names = set(tx.scalars(own.returning(StreamFile.name)))
    for name in names:
        ledger.forget_file(tx, name)
    return names
