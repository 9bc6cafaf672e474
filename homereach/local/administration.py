"""What the operator does to accounts, straight in the database. The platform may be running."""

import os
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from homereach.errors import HomereachError
from homereach.local.data_dir import DataDir
from homereach.local.parts import Parts
from homereach.settings import PREFIX, Settings
from homereach.store import accounts, audit, credentials, migrations
from homereach.store.database import Database, Transaction
from homereach.store.tables import Role, User
from homereach.store.tables.audit import AuditKind
from homereach.times import utc_now

LONGEST_NAME = 200


def open_database(data_dir: Path | None, *, may_be_new: bool = False) -> Database:
    """The one that `homereach up` would use."""
    url = os.environ.get(f"{PREFIX}DATABASE_URL")
    if not url:
        if data_dir is None:
            raise HomereachError(f"give --data-dir, or set {PREFIX}DATABASE_URL")
        url = _folder(data_dir, may_be_new).database_url
    database = Database(url)
    migrations.upgrade(database)
    return database


def settings_of(data_dir: Path, may_be_new: bool) -> Settings:
    """Those that `homereach up` gives its services."""
    data = _folder(data_dir, may_be_new)
    installation = data.read_installation()
    installation.ports = defaultdict(int, installation.ports)  # it has none before a first start
    return Parts(data, installation, embedded_only=False).checked_settings()


def _folder(data_dir: Path, may_be_new: bool) -> DataDir:
    data = DataDir(data_dir)
    if not (may_be_new or data.run.is_dir()):
        raise HomereachError(f"{data.path} is not a data folder of Homereach")
    data.make_folders()
    return data


def add_clinic(
    database: Database, name: str, username: str, display_name: str, password: str | None
) -> tuple[str, str]:
    """Gives the admin's user name and password."""
    name = _checked("the clinic's name", _one_line, name)
    username = _checked("the user name", accounts.checked_username, username)
    display_name = _checked("the display name", _one_line, display_name)
    password, hashed = _password(password)
    with database.writing() as tx:
        clinic, now = accounts.add_clinic(tx, name, utc_now()), utc_now()
        admin = accounts.add_user(tx, clinic.id, Role.ADMIN, display_name, now, username, hashed)
        _enter(tx, admin, "add the clinic and its first admin")
    return username, password


def reset_password(database: Database, username: str, password: str | None) -> tuple[str, str]:
    password, hashed = _password(password)
    with database.writing() as tx:
        user = accounts.named(tx, username)
        if user is None:
            raise HomereachError(f"nobody has the user name {username!r}")
        if user.disabled:
            raise HomereachError(f"{user.username} is disabled; an admin must enable them first")
        accounts.set_password(tx, user, hashed)
        _enter(tx, user, "reset a password")
    return accounts.folded(username), password


def _password(chosen: str | None) -> tuple[str, str]:
    password = accounts.made_up_password() if chosen is None else chosen
    _checked("the password", accounts.checked_password, password)
    return password, credentials.password_hash(password)


def _one_line(text: str) -> str:
    text = " ".join(text.split())
    if not (0 < len(text) <= LONGEST_NAME and text.isprintable()):
        raise ValueError(f"must be 1 to {LONGEST_NAME} printable characters")
    return text


def _checked(what: str, check: Callable[[str], str], text: str) -> str:
    try:
        return check(text)
    except ValueError as error:
        raise HomereachError(f"{what} {error}") from None


def _enter(tx: Transaction, user: User, words: str) -> None:
    act = audit.Act(user.clinic_id, None, AuditKind.CHANGE, words, account_id=user.id)
    audit.enter(tx, act, utc_now())
