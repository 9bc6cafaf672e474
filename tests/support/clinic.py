"""All the services in one process on a real database, with a clock that tests can move."""

import copy
import json
from datetime import timedelta

import httpx
from sqlalchemy import func, select

from homereach.settings import Settings
from homereach.store import accounts, credentials, work
from homereach.store.archive import Archive
from homereach.store.base import new_id
from homereach.store.tables import ExerciseSession, PatientAccount, Role, Work
from homereach.times import utc_now
from homereach_analytics import placing
from homereach_analytics.handlers import handlers as analytics_handlers
from homereach_api.app import create_app
from homereach_scoring import deciding, delivery
from homereach_scoring.__main__ import handlers as scoring_handlers
from tests.support.clinic_routes import ClinicRoutes

PASSWORD = "a long test password"


class Clinic(ClinicRoutes):
    """Its requests are those of its admin."""

    def __init__(self, database, database_url, folder):
        self.database = database
        self.archive_folder = folder / "archive"
        self.archive = Archive(str(self.archive_folder))
        settings = Settings(
            database_url=database_url,
            archive_url=str(self.archive_folder),
            redis_url="unused",
            mqtt_broker="embedded",
            mqtt_host="unused",
            mqtt_password="unused",
        )
        self.app = create_app(settings)
        self._sign_in("admin", "admin", self._new_clinic("Test clinic"))
        self.broker_up = True
        self.published = []
        self._analytics = analytics_handlers(settings)
        self.handlers = self._analytics | scoring_handlers(self._publish)
        self.handlers[work.Kind.SEND] = delivery.sender()
        self.handlers[work.Kind.SEND_NOTICE] = delivery.notice_sender()
        self._ahead = timedelta()

    def as_new(self, role, username=None, patient=None):
        """This clinic as a new user sees it. A carer has the patient's consent."""
        view = copy.copy(self)
        view._sign_in(role, username or f"{role}-{new_id()}", self.id)
        if patient:
            with self.database.writing() as tx:
                tie = {"user_id": view.user_id, "patient_id": patient}
                tx.add(PatientAccount(**tie, consented_at=utc_now() if role == "carer" else None))
        return view

    def another(self):
        """A second clinic on the same platform, as its admin sees it."""
        view = copy.copy(self)
        view._sign_in("admin", f"admin-{new_id()}", self._new_clinic(f"Clinic {new_id()}"))
        return view

    def _new_clinic(self, name):
        with self.database.writing() as tx:
            return accounts.add_clinic(tx, name, utc_now()).id

    def _sign_in(self, role, username, clinic_id):
        hashed, now = credentials.password_hash(PASSWORD), utc_now()
        with self.database.writing() as tx:
            user = accounts.add_user(
                tx, clinic_id, Role(role), f"Test {role}", now, username, hashed
            )
            token = credentials.issue_token(tx, user.id, now, timedelta(days=1))
        self.id, self.user_id, self.username = clinic_id, user.id, username
        self.http = httpx.Client(
            transport=httpx.WSGITransport(self.app),
            base_url="http://clinic.test",
            headers={"Authorization": f"Bearer {token}"},
        )

    @property
    def now(self):
        return utc_now() + self._ahead

    def send(self, device, packets):
        return self.call("POST", f"/devices/{device['id']}/packets", list(packets))["items"]

    def work(self, after_s=2, until=None):
        """Let time pass, and do all that is then due."""
        self._ahead += until - self.now if until else timedelta(seconds=after_s)
        analytics, scoring = list(self._analytics), list(self.handlers.keys() - self._analytics)
        while (
            placing.place_due(self.database, self.now)
            or self._perform(analytics)
            or deciding.one_pass(self.database, self.now)
            or self._perform(scoring)
        ):
            pass

    def _perform(self, kinds):
        due = work.hand_out(self.database, kinds, self.now, 100)
        for kind, subjects in work.in_turns(due, self.handlers):
            handler = self.handlers[kind]
            work.perform_turn(self.database, kind, subjects, handler, self.now)
        return due

    def failing_work(self):
        with self.database.reading() as tx:
            return tx.scalars(select(Work.kind).where(Work.failures > 0)).all()

    def count(self, table):
        with self.database.reading() as tx:
            return tx.scalar(select(func.count()).select_from(table))

    def archived(self, session_id):
        with self.database.reading() as tx:
            return self.archive.read(tx.get_one(ExerciseSession, session_id).archive_file)

    def heard(self, device, channel):
        topic = f"homereach/v1/down/{device['id']}/{channel}"
        return [json.loads(body) if body else None for on, body in self.published if on == topic]

    def _publish(self, topic, payload, retain=False):
        if self.broker_up:
            self.published.append((topic, payload))
        return self.broker_up
