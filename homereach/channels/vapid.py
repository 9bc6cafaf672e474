"""The key with which this installation signs its pushes."""

from base64 import urlsafe_b64encode

from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from py_vapid import Vapid

from homereach.store.database import Database, upsert
from homereach.store.tables.contacts import VapidKey

_ONLY_ROW = 1


def signing_key(database: Database) -> Vapid:
    """Made on first use. Of two processes that race, both get the winner's."""
    with database.reading() as tx:
        stored = tx.get(VapidKey, _ONLY_ROW)
    if stored is None:
        made = Vapid()
        made.generate_keys()
        with database.writing() as tx:
            row = upsert(tx, VapidKey).values(id=_ONLY_ROW, private_pem=made.private_pem().decode())
            tx.execute(row.on_conflict_do_nothing())
            stored = tx.get_one(VapidKey, _ONLY_ROW)
    return Vapid.from_pem(stored.private_pem.encode())


def public_key(database: Database) -> str:
    """In the form that a browser takes as `applicationServerKey`."""
    key = signing_key(database).public_key
    point = key.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    return urlsafe_b64encode(point).rstrip(b"=").decode()
