"""What a member of staff has written stays theirs."""

from apiflask import HTTPError

from homereach.store.tables import Role
from homereach_api import access


def check_may_remove(author_id: str) -> None:
    who = access.caller()
    if who.user_id != author_id and who.role is not Role.ADMIN:
        raise HTTPError(403, "Only its author or an admin may remove this.")
