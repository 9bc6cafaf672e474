"""The services on a data folder that already has its clinic, and what can be read from it."""

import json
from contextlib import contextmanager
from hashlib import sha256

import httpx
import numpy as np
from sqlalchemy import MetaData, select

from homereach.store import inbox
from homereach.store.archive import named_files
from homereach.store.database import Database
from homereach.store.tables import InboxPacket
from tests.support.clinic import Clinic


class OpenedClinic(Clinic):
    """It adds no clinic or user of its own. Its requests carry the token that it is given."""

    def __init__(self, database_url, folder, token):
        super().__init__(Database(database_url), database_url, folder)
        self.http = httpx.Client(
            transport=httpx.WSGITransport(self.app),
            base_url="http://clinic.test",
            headers={"Authorization": f"Bearer {token}"},
        )

    def _new_clinic(self, name):
        return None

    def _sign_in(self, role, username, clinic_id):
        pass

    def close(self):
        self.app.extensions["database"].engine.dispose()
        self.database.engine.dispose()

    @contextmanager
    def signed_in(self, token):
        own = self.http.headers["Authorization"]
        self.http.headers["Authorization"] = f"Bearer {token}"
        try:
            yield
        finally:
            self.http.headers["Authorization"] = own

    def receive(self, device_id, payloads):
        """As ingest does. Gives the receipts."""
        arrivals = [inbox.Arrival(device_id, payload, self.now) for payload in payloads]
        return [receipt for _, receipt in inbox.store(self.database, arrivals)]

    def held_packets(self):
        """The fingerprint of each packet in the archive or the inbox."""
        with self.database.reading() as tx:
            held = inbox.load(tx, tx.scalars(select(InboxPacket.id)).all())
            names = named_files(tx.connection())
        held += [each for name in names for each in self.archive.read(name)]
        return sorted(fingerprint(each.packet) for each in held)


def fingerprint(packet):
    """A digest of all that a packet says, which does not rest on any format of the project."""
    samples = packet.samples
    about = [packet.boot, packet.seq, packet.t_us, packet.utc_ms, packet.assignment]
    about += [str(packet.session), dict(packet.fields)]
    if samples:
        offsets_us = None if samples.dt_us is None else samples.dt_us.tolist()
        about += [samples.sensor, float(samples.rate_hz), offsets_us]
        for name, signal in sorted(samples.signals.items()):
            about += [name, float(signal.scale), signal.values.astype(np.float64).tolist()]
    return sha256(json.dumps(about, sort_keys=True).encode()).hexdigest()[:16]


def rows_of(database_url):
    """Each table's rows by their keys, as the database itself declares them."""
    database, tables = Database(database_url), MetaData()
    with database.engine.connect() as connection:
        tables.reflect(connection)
        found = {
            name: {
                " ".join(str(row[key.name]) for key in table.primary_key): dict(row)
                for row in connection.execute(select(table)).mappings()
            }
            for name, table in tables.tables.items()
            if name != "alembic_version"
        }
    database.engine.dispose()
    return found
