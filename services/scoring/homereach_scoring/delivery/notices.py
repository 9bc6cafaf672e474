"""One notice of an urgent alert to one contact of the staff, tried until it is accepted."""

from datetime import datetime, timedelta

from homereach.channels.settings import ChannelSettings
from homereach.store import work
from homereach.store.database import Transaction
from homereach.store.tables import User
from homereach.store.tables.care import Alert
from homereach.store.tables.notices import AlertNotice, StaffContact
from homereach.store.tables.outbox import Outcome
from homereach_scoring.delivery import outlets
from homereach_scoring.delivery.back_off import back_off
from homereach_scoring.delivery.letters import Letter

FIRST_RETRY, LONGEST_RETRY = timedelta(seconds=5), timedelta(minutes=5)

# Mail and text messages are not private, so these say neither who it is nor what happened.
_TITLE = "Homereach: an urgent alert"
_FOR_THE_THERAPIST = "One of your patients has an urgent alert. Please look at it now."
_FOR_A_SECOND_PERSON = (
    "A patient of your clinic has an urgent alert that nobody has acknowledged. "
    "Please look at it now."
)


class NoticeSender:
    def __init__(self, settings: ChannelSettings) -> None:
        self._outlets = outlets.Outlets(settings)
        self._dashboard_url = settings.dashboard_url and str(settings.dashboard_url).rstrip("/")

    def __call__(self, job: work.Job) -> datetime | None:
        now = outlets.clock_of(job)
        with job.database.reading() as tx:
            owed = _still_owed(tx, job.subject)
        if owed is None:
            return None
        notice, alert, contact = owed
        with self._outlets.lane(contact.id, contact) as is_free:
            if not is_free:
                return now() + outlets.step_aside()
            letter = Letter(
                notice.id, _TITLE, self._text(notice, alert), now(), now() + LONGEST_RETRY
            )
            reply = self._outlets.send(letter, contact, job.database)
        with job.writing() as tx:
            notice = tx.get_one(AlertNotice, notice.id)
            notice.outcome, notice.detail, notice.last_at = reply.outcome, reply.detail, now()
            notice.attempts += 1
        if reply.outcome != Outcome.FAILED:
            return None
        return now() + back_off(notice.attempts, FIRST_RETRY, LONGEST_RETRY)

    def _text(self, notice: AlertNotice, alert: Alert) -> str:
        words = _FOR_A_SECOND_PERSON if notice.is_second_person else _FOR_THE_THERAPIST
        if not self._dashboard_url:
            return f"{words} It is at the top of the dashboard's caseload."
        return f"{words}\n\n{self._dashboard_url}/patient?id={alert.patient_id}"


def _still_owed(tx: Transaction, notice_id: str) -> tuple[AlertNotice, Alert, StaffContact] | None:
    notice = tx.get(AlertNotice, notice_id)
    if notice is None or notice.outcome not in (None, Outcome.FAILED):
        return None
    alert, contact = tx.get_one(Alert, notice.alert_id), tx.get(StaffContact, notice.contact_id)
    if contact is None or not alert.is_open or tx.get_one(User, notice.user_id).disabled:
        return None
    return notice, alert, contact
