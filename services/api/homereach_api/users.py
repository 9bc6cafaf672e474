"""The clinic's people and their accounts."""

from collections.abc import Sequence

from apiflask import APIBlueprint, HTTPError
from sqlalchemy import func, select

from homereach.store import accounts, credentials
from homereach.store.database import Transaction
from homereach.store.tables import Clinic, Patient, PatientAccount, Role, User
from homereach.times import utc_now
from homereach_api import account_shapes as shapes
from homereach_api.access import TREATING, NotVisibleError, caller, note_account, note_patients
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Paging, page_of

routes = APIBlueprint("users", __name__)

BY_NAME = (func.lower(User.display_name), User.id)
_PEOPLE = select(User).where(User.username.is_not(None))


@routes.get("/users")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(shapes.UserPage)
def listing(paging: Paging) -> shapes.UserPage:
    """List the clinic's users, by name"""
    with database().reading() as tx:
        users, next_page = page_of(tx, _PEOPLE, paging, BY_NAME)
        return shapes.UserPage(items=_answers(tx, users), next=next_page)


@routes.get("/therapists")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(shapes.TherapistPage)
def therapists(paging: Paging) -> shapes.TherapistPage:
    """List those who can be given a patient: therapists and admins"""
    treating = _PEOPLE.where(User.role.in_(TREATING)).filter_by(disabled_at=None)
    with database().reading() as tx:
        users, next_page = page_of(tx, treating, paging, BY_NAME)
    items = [shapes.Therapist.model_validate(user) for user in users]
    return shapes.TherapistPage(items=items, next=next_page)


@routes.post("/users")
@routes.input(shapes.NewUser, arg_name="body")
@routes.output(shapes.AddedUser, 201)
def add(body: shapes.NewUser) -> shapes.AddedUser:
    """Add an admin, a therapist, or a patient's own account"""
    if (Role(body.role) is Role.PATIENT) != (body.patient_id is not None):
        raise HTTPError(422, "patient_id: give it for the role patient, and for no other.")
    hashed, made_up = first_password(body)
    with database().writing() as tx:
        user = add_account(tx, body, Role(body.role), hashed, body.patient_id)
        return shapes.AddedUser(**dict(_answers(tx, [user])[0]), password=made_up)


@routes.patch("/users/<user_id>")
@routes.input(shapes.UserChange, arg_name="body")
@routes.output(shapes.UserAnswer)
def change(user_id: str, body: shapes.UserChange) -> shapes.UserAnswer:
    """Change a user's role, name or password, or disable them"""
    hashed = credentials.password_hash(body.password) if body.password else None
    with database().writing() as tx:
        # One at a time in a clinic, or two admins could each remove the other.
        tx.get(Clinic, caller().clinic_id, with_for_update={"key_share": True})
        user = get_or_404(tx, User, user_id, for_update=True)
        if user.username is None:
            raise NotVisibleError(User, user_id)
        if body.role and user.role not in TREATING:
            raise HTTPError(422, f"role: the account of a {user.role} cannot be given another.")
        note_account(user.id, _in_words(user, body))
        user.role, user.display_name = (
            body.role or user.role,
            body.display_name or user.display_name,
        )
        if hashed:
            accounts.set_password(tx, user, hashed, keep_token=caller().token_hash)
        if body.disabled is not None:
            accounts.set_disabled(tx, user, utc_now() if body.disabled else None)
        _keep_an_admin(tx, "disabled" if body.disabled else "role")
        return _answers(tx, [user])[0]


def first_password(body: shapes.NewAccount) -> tuple[str, str | None]:
    """Its hash, and the password itself if it was made up."""
    password = body.password or accounts.made_up_password()
    return credentials.password_hash(password), None if body.password else password


def add_account(
    tx: Transaction, body: shapes.NewAccount, role: Role, hashed: str, patient_id: str | None
) -> User:
    if patient_id:
        get_or_404(tx, Patient, patient_id)
    try:
        user = accounts.add_user(
            tx, caller().clinic_id, role, body.display_name, utc_now(), body.username, hashed
        )
    except accounts.NameTakenError:
        raise HTTPError(409, "username: that name is taken; choose another.") from None
    if patient_id:
        tx.add(PatientAccount(user_id=user.id, patient_id=patient_id))
    note_account(user.id, f"as {role}")
    return user


def answer(user: User) -> shapes.UserAnswer:
    plain = ("id", "username", "display_name", "role", "disabled", "created_at")
    about = {name: getattr(user, name) for name in plain}
    return shapes.UserAnswer(**about, has_password=user.password_hash is not None)


def _keep_an_admin(tx: Transaction, field: str) -> None:
    admins = _PEOPLE.filter_by(clinic_id=caller().clinic_id, role=Role.ADMIN, disabled_at=None)
    if tx.scalar(admins.limit(1)) is None:
        raise HTTPError(409, f"{field}: this is the clinic's last admin; make another first.")


def _in_words(user: User, body: shapes.UserChange) -> str:
    changes = {
        f"made {body.role}": body.role not in (None, user.role),
        "renamed": body.display_name not in (None, user.display_name),
        "given a new password": body.password,
        "disabled" if body.disabled else "enabled": body.disabled not in (None, user.disabled),
    }
    return ", ".join(words for words, done in changes.items() if done) or "left as it was"


def _answers(tx: Transaction, users: Sequence[User]) -> list[shapes.UserAnswer]:
    answers = {user.id: answer(user) for user in users}
    for tie in tx.scalars(select(PatientAccount).where(PatientAccount.user_id.in_(answers))):
        answers[tie.user_id].patient_id = tie.patient_id
        note_patients([tie.patient_id])
    return list(answers.values())
