"""Signing in and out, and who may use a route."""

from datetime import datetime, timedelta

from apiflask import APIBlueprint, HTTPError, HTTPTokenAuth
from flask import request
from pydantic import Field
from sqlalchemy import delete

from homereach.store import credentials
from homereach.store.tables import Token
from homereach.times import utc_now
from homereach_api.context import database
from homereach_api.shapes import Answer, Body, Line

SIGN_IN_LASTS = timedelta(hours=12)

routes = APIBlueprint("tokens", __name__)
user = HTTPTokenAuth(description="From `POST /api/v1/tokens`.")
user_or_device = HTTPTokenAuth(
    security_scheme_name="UserOrDevice",
    description="A user's token, or the `mqtt_password` of the device in the path.",
)


class SignIn(Body):
    username: Line
    password: str = Field(max_length=1000)


class NewToken(Answer):
    token: str
    expires_at: datetime


def _token_hash(secret: str) -> str | None:
    with database().reading() as tx:
        token = credentials.valid_token(tx, secret, utc_now())
        return token.secret_hash if token else None


def _is_user_or_device(secret: str) -> bool:
    device_id = (request.view_args or {})["device_id"]
    with database().reading() as tx:
        if credentials.valid_token(tx, secret, utc_now()):
            return True
        return device_id.isprintable() and credentials.is_device_secret(tx, device_id, secret)


user.verify_token(_token_hash)
user_or_device.verify_token(_is_user_or_device)


@routes.post("/tokens")
@routes.input(SignIn, arg_name="body")
@routes.output(NewToken, 201)
def sign_in(body: SignIn) -> NewToken:
    """Sign in"""
    with database().reading() as tx:
        found = credentials.user_with_password(tx, body.username, body.password)
    if found is None:
        raise HTTPError(401, "The user name or the password is wrong.")
    now = utc_now()
    with database().writing() as tx:
        token = credentials.issue_token(tx, found.id, now, SIGN_IN_LASTS)
    return NewToken(token=token, expires_at=now + SIGN_IN_LASTS)


@routes.delete("/tokens/current")
@routes.auth_required(user)
@routes.output({}, 204)
def sign_out() -> None:
    """Sign out"""
    with database().writing() as tx:
        tx.execute(delete(Token).where(Token.secret_hash == user.current_user))
