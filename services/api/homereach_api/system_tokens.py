"""Tokens for other systems. Each is an account without a password, so the trail can name it."""

from collections.abc import Sequence
from datetime import timedelta

from apiflask import APIBlueprint
from sqlalchemy import select

from homereach.store import accounts, credentials
from homereach.store.database import Transaction
from homereach.store.tables import Role, Token, User
from homereach.times import utc_now
from homereach_api.access import NotVisibleError, caller, note_account
from homereach_api.account_shapes import (
    IssuedSystemToken,
    NewSystemToken,
    SystemToken,
    SystemTokenPage,
)
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Paging, page_of

routes = APIBlueprint("system_tokens", __name__, tag="System tokens")


@routes.post("/system-tokens")
@routes.input(NewSystemToken, arg_name="body")
@routes.output(IssuedSystemToken, 201)
def issue(body: NewSystemToken) -> IssuedSystemToken:
    """Issue a token with which another system reads, or reads and writes, the whole clinic"""
    now = utc_now()
    with database().writing() as tx:
        system = accounts.add_user(tx, caller().clinic_id, Role(body.role), body.name, now)
        secret = credentials.issue_token(tx, system.id, now, timedelta(body.expires_in_days))
        note_account(system.id, f"as {body.role}, for {body.expires_in_days} days")
        return IssuedSystemToken(**dict(_answers(tx, [system])[0]), token=secret)


@routes.get("/system-tokens")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(SystemTokenPage)
def listing(paging: Paging) -> SystemTokenPage:
    """List the tokens of other systems that have not been revoked, oldest first"""
    standing = select(User).filter_by(username=None, disabled_at=None)
    with database().reading() as tx:
        systems, next_page = page_of(tx, standing, paging, (User.created_at, User.id))
        return SystemTokenPage(items=_answers(tx, systems), next=next_page)


@routes.delete("/system-tokens/<system_id>")
@routes.output({}, 204)
def revoke(system_id: str) -> None:
    """Revoke a system's token for good"""
    with database().writing() as tx:
        system = get_or_404(tx, User, system_id, for_update=True)
        if system.username is not None:
            raise NotVisibleError(User, system_id)
        accounts.set_disabled(tx, system, utc_now())
        note_account(system.id)


def _answers(tx: Transaction, systems: Sequence[User]) -> list[SystemToken]:
    own = Token.user_id.in_([system.id for system in systems])
    expiries = dict(tx.execute(select(Token.user_id, Token.expires_at).where(own)).all())
    return [
        SystemToken(
            id=system.id,
            name=system.display_name,
            role=Role(system.role),
            created_at=system.created_at,
            expires_at=expiries.get(system.id),
        )
        for system in systems
    ]
