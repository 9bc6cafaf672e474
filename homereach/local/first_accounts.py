"""The clinic, the admin and the token that `up` and `demo` begin with."""

from datetime import timedelta

from sqlalchemy import select

from homereach.local.data_dir import Installation
from homereach.store import accounts, credentials
from homereach.store.database import Database
from homereach.store.tables import Clinic, Role, User
from homereach.times import utc_now

TOKEN_LASTS = timedelta(days=3650)
TOKEN_NAME = "Programs that read access.json"


def prepare(database: Database, installation: Installation, clinic_name: str) -> None:
    """Makes what is missing, and never undoes a password that someone has chosen."""
    now = utc_now()
    with database.writing() as tx:
        clinic = tx.scalar(select(Clinic).order_by(Clinic.created_at, Clinic.id))
        clinic = clinic or accounts.add_clinic(tx, clinic_name, now)
        admins = select(User).filter_by(clinic_id=clinic.id, role=Role.ADMIN, disabled_at=None)
        admin = tx.scalar(admins.where(User.username.is_not(None)).order_by(User.created_at))
        if admin is None:
            installation.password = accounts.made_up_password()
            sign_in = installation.username, credentials.password_hash(installation.password)
            admin = accounts.add_user(tx, clinic.id, Role.ADMIN, "Administrator", now, *sign_in)
        elif not credentials.is_password(admin.password_hash, installation.password or ""):
            installation.password = None
        installation.username = admin.username or installation.username
        if not credentials.token_holder(tx, installation.token, now):
            programs = tx.scalar(admins.filter_by(username=None))
            programs = programs or accounts.add_user(tx, clinic.id, Role.ADMIN, TOKEN_NAME, now)
            credentials.revoke_tokens(tx, programs.id)
            installation.token = credentials.issue_token(tx, programs.id, now, TOKEN_LASTS)
