"""Every route, as each role, as a colleague, as another clinic and as nobody."""

import json
import re
import shutil
import sqlite3
from contextlib import closing

from sqlalchemy import select

from homereach.store.tables.audit import AuditedPatient, AuditEntry
from tests.api.who_may import ANYONE, ROLES, WHO_MAY
from tests.support.everyday import on_sqlite
from tests.support.furnished import EXERCISE, furnish_clinic

NAME = "Wilhelmina"
ID = re.compile(r"\{(\w+_id)\}")
NOT_ROWS = {"motion_id"}
OF_THE_CLINIC = {"user_id", "system_id", "template_id", "statistic_id", "staff_contact_id"}


class Walk:
    """Each request meets the same database."""

    def __init__(self, clinic, tmp_path):
        self.clinic = clinic
        self.ids, self.as_role = furnish_clinic(clinic, NAME)
        self.colleague, self.outsider = clinic.as_new("therapist"), clinic.another()
        self.neighbour = clinic.as_new("patient", patient=clinic.new_patient())
        self.other_device = clinic.new_device(None)
        self.former_carer = clinic.as_new("carer", patient=self.ids["patient_id"])
        consent = f"/patients/{self.ids['patient_id']}/carers/{self.former_carer.user_id}/consent"
        clinic.call("DELETE", consent)
        self._files = shutil.copytree(clinic.archive_folder, tmp_path / "kept")
        self._rows = sqlite3.connect(":memory:")
        with closing(clinic.database.engine.raw_connection()) as live:
            live.executescript("DELETE FROM audited_patients; DELETE FROM audit_entries")
            live.backup(self._rows)

    def ask(self, who, route, body, ids=None, **options):
        def filled(text):
            return re.sub(r"\{(\w+)\}", lambda found: (self.ids | (ids or {}))[found[1]], text)

        method, path = filled(route).split()
        content = None if body is None else filled(json.dumps(body))
        return who.http.request(method, f"/api/v1{path}", content=content, **options)

    def audited_patients(self):
        with self.clinic.database.reading() as tx:
            own = select(AuditedPatient.patient_id).join(AuditEntry)
            return set(tx.scalars(own.where(AuditEntry.kind != "refused")))

    def undo(self):
        with closing(self.clinic.database.engine.raw_connection()) as live:
            self._rows.backup(live.driver_connection)
        shutil.copytree(self._files, self.clinic.archive_folder, dirs_exist_ok=True)
        self.clinic.app.extensions.pop("audited_reads", None)

    def faults(self, route, letters, body=None, status=None):
        if letters == ANYONE:
            if not self.ask(self.clinic, route, body, headers={"Authorization": ""}).is_success:
                yield "is not open"
            return
        for token in ("", self.other_device["mqtt_password"]):
            headers = {"Authorization": f"Bearer {token}".strip()}
            if self.ask(self.clinic, route, body, headers=headers).status_code != 401:
                yield "is open without a user's token"
        named = set(ID.findall(route + json.dumps(body))) - NOT_ROWS
        yield from self._of_roles(route, letters, body, status, bool(named - OF_THE_CLINIC))
        yield from self._of_stranger("another clinic", self.outsider, route, body, named)
        within = {"t": self.colleague, "p": self.neighbour, "c": self.former_carer}
        for letter in within.keys() & set(letters):
            name, private = f"another {ROLES[letter]}", named - OF_THE_CLINIC
            yield from self._of_stranger(name, within[letter], route, body, private)

    def _of_roles(self, route, letters, body, status, names_patient):
        patient = self.ids["patient_id"]
        self.undo()
        for letter, role in ROLES.items():
            answer = self.ask(self.as_role[role], route, body)
            wanted = status if letter in letters else 403
            if not (answer.status_code == wanted if wanted else answer.is_success):
                yield f"gives the {role} {answer.status_code} {answer.text[:200]}"
            touched = names_patient or patient in answer.text
            audited = answer.is_success and role == "admin" and touched
            if audited and patient not in self.audited_patients():
                yield "leaves no trace in the audit trail"
            if answer.is_success and not route.startswith("GET"):
                self.undo()

    def _of_stranger(self, name, who, route, body, private):
        """A row that is not theirs looks just like one that does not exist."""
        answer = self.ask(who, route, body)
        if private:
            unknown = self.ask(who, route, body, dict.fromkeys(private, "0" * 16))
            if (answer.status_code, answer.json()) != (404, unknown.json()):
                yield f"gives {name} {answer.status_code} {answer.text[:200]}"
        secrets = {NAME} | {self.ids[key] for key in self.ids if key.endswith("_id")} - {EXERCISE}
        if who is not self.outsider:
            secrets -= {self.ids[key] for key in OF_THE_CLINIC}
        if answer.status_code >= 500 or any(secret in answer.text for secret in secrets):
            yield f"tells {name} {answer.text[:200]}"
        if answer.is_success and not route.startswith("GET"):
            self.undo()


@on_sqlite
def test_the_table_has_every_route_and_no_other(clinic):
    paths = clinic.get("/openapi.json")["paths"]
    documented = {
        f"{method.upper()} {path.removeprefix('/api/v1')}": operation.get("x-roles")
        for path, operations in paths.items()
        for method, operation in operations.items()
    }
    assert documented == {
        route: None if letters == ANYONE else [ROLES[letter] for letter in letters]
        for route, (letters, *_) in WHO_MAY.items()
    }


@on_sqlite
def test_every_route_lets_in_those_in_the_table_and_no_others(clinic, tmp_path):
    walk = Walk(clinic, tmp_path)
    faults = [
        f"{route} {fault}" for route, row in WHO_MAY.items() for fault in walk.faults(route, *row)
    ]
    assert not faults, "\n".join(faults)


@on_sqlite
def test_a_route_without_a_rule_is_refused_even_to_an_admin(clinic):
    clinic.app.get("/api/v1/forgotten")(lambda: {"secret": 1})
    assert "No rule" in clinic.call("GET", "/forgotten", expect=403)["error"]
