"""Who is told of an urgent alert: the patient's therapist, and in time a second person."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import select

from homereach.store import clinic_settings, staff_contacts, work
from homereach.store.base import new_id
from homereach.store.database import Transaction
from homereach.store.tables import Patient, Role
from homereach.store.tables.care import Alert
from homereach.store.tables.notices import AlertNotice, StaffContact
from homereach.store.tables.outbox import Outcome

# For a contact that was added since, a change of therapist, or an address that was refused.
LOOK_AGAIN = timedelta(seconds=30)
# An open alert that gets worse is told again, but one bad session must not send ten mails.
BETWEEN_NOTICES = timedelta(minutes=15)


def notify(job: work.Job) -> datetime | None:
    with job.database.reading() as tx:
        alert = tx.get(Alert, job.subject)
        if alert is None or not alert.is_open:
            return None
        earlier = tx.scalars(select(AlertNotice).filter_by(alert_id=alert.id)).all()
        first, second, second_at = _whom_to_tell(tx, alert, earlier)
    wanted = [*first, *(second if job.now >= second_at or not first else ())]
    notices = [
        AlertNotice(
            id=new_id(),
            alert_id=alert.id,
            revision=alert.revision,
            user_id=contact.user_id,
            contact_id=contact.id,
            channel=contact.channel,
            is_second_person=contact in second,
            created_at=job.now,
        )
        for contact in wanted
        if _is_owed(contact, alert, earlier, job.now)
    ]
    if notices:
        with job.writing() as tx:
            tx.add_all(notices)
            work.mark_due(tx, work.Kind.SEND_NOTICE, (each.id for each in notices), job.now)
    return min(at for at in (second_at, job.now + LOOK_AGAIN) if at > job.now)


def _whom_to_tell(
    tx: Transaction, alert: Alert, earlier: Sequence[AlertNotice]
) -> tuple[list[StaffContact], list[StaffContact], datetime]:
    """The therapist's contacts, the second person's, and when the second person's turn comes.

    The second person is an admin, since no other colleague can open the patient's page.
    """
    patient = tx.get_one(Patient, alert.patient_id)
    settings = clinic_settings.of_clinic(tx, patient.clinic_id)
    refused = {each.contact_id for each in earlier if each.outcome == Outcome.REFUSED}
    usable = staff_contacts.of_clinic(tx, patient.clinic_id)
    usable = [(contact, role) for contact, role in usable if contact.id not in refused]
    first = [contact for contact, _ in usable if contact.user_id == patient.therapist_id]
    admins = [contact for contact, role in usable if role == Role.ADMIN and contact not in first]
    chosen = [contact for contact in admins if contact.user_id == settings.second_person_id]
    wait = timedelta(minutes=settings.second_person_after_min)
    return first, chosen or admins, alert.raised_at + wait


def _is_owed(
    contact: StaffContact, alert: Alert, earlier: Sequence[AlertNotice], now: datetime
) -> bool:
    return all(
        each.revision < alert.revision and now >= each.created_at + BETWEEN_NOTICES
        for each in earlier
        if each.contact_id == contact.id
    )
