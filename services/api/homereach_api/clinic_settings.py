"""What a clinic decides for all of its patients: stop rules, advice, and who is told second."""

from apiflask import APIBlueprint, HTTPError

from homereach.outcomes.clinic_settings import ClinicSettings
from homereach.store import clinic_settings
from homereach.store.database import upsert
from homereach.store.tables import Role, User
from homereach.store.tables.clinic_settings import StoredClinicSettings
from homereach_api.access import caller
from homereach_api.context import database, get_or_404

routes = APIBlueprint("clinic_settings", __name__, tag="Clinic settings")


@routes.get("/clinic/settings")
@routes.output(ClinicSettings)
def read() -> ClinicSettings:
    """Read the clinic's settings"""
    with database().reading() as tx:
        return clinic_settings.of_clinic(tx, caller().clinic_id)


@routes.put("/clinic/settings")
@routes.input(ClinicSettings, arg_name="body")
@routes.output(ClinicSettings)
def replace(body: ClinicSettings) -> ClinicSettings:
    """Set the clinic's settings. What is left out returns to its default"""
    content = {"content": body.model_dump(mode="json")}
    with database().writing() as tx:
        if body.second_person_id:
            user = get_or_404(tx, User, body.second_person_id)
            if user.role != Role.ADMIN or user.disabled or user.username is None:
                raise HTTPError(
                    422, "second_person_id: must be an admin, as only they can open every patient."
                )
        row = upsert(tx, StoredClinicSettings).values(clinic_id=caller().clinic_id, **content)
        tx.execute(row.on_conflict_do_update(index_elements=["clinic_id"], set_=content))
    return body
