"""The dated table of thresholds, which a clinic keeps up to date itself."""

from apiflask import APIBlueprint, HTTPError
from sqlalchemy import select

from homereach.outcomes.monitoring import SHIPPED
from homereach.store.database import upsert
from homereach.store.tables.monitoring import MonitoringThresholds
from homereach_api import access
from homereach_api.context import database
from homereach_api.monitoring import evidence
from homereach_api.monitoring.shapes import DatedThresholds, NewThresholds, ThresholdsPage

routes = APIBlueprint("thresholds", __name__, tag="Monitoring thresholds")


@routes.get("/monitoring/thresholds")
@routes.output(ThresholdsPage)
def listing() -> ThresholdsPage:
    """List the thresholds, the latest first; each holds until the next"""
    with database().reading() as tx:
        own = evidence.own_thresholds(tx)
    items = [
        DatedThresholds(**dict(each), effective_from=since, shipped=since not in own)
        for since, each in sorted((SHIPPED | own).items(), reverse=True)
    ]
    return ThresholdsPage(items=items, next=None)


@routes.post("/monitoring/thresholds")
@routes.input(NewThresholds, arg_name="body")
@routes.output(DatedThresholds, 201)
def enter(body: NewThresholds) -> DatedThresholds:
    """Set the clinic's thresholds from a date on, in place of any of that date"""
    key = {"clinic_id": access.caller().clinic_id, "effective_from": body.effective_from}
    content = {"content": body.model_dump(mode="json", exclude={"effective_from"})}
    with database().writing() as tx:
        new = upsert(tx, MonitoringThresholds).values(**key, **content)
        tx.execute(new.on_conflict_do_update(index_elements=list(key), set_=content))
    return DatedThresholds(**dict(body), shipped=False)


@routes.delete("/monitoring/thresholds/<effective_from>")
@routes.output({}, 204)
def remove(effective_from: str) -> None:
    """Remove the clinic's own thresholds of a date"""
    with database().writing() as tx:
        own = tx.scalars(select(MonitoringThresholds).where(access.visible(MonitoringThresholds)))
        row = next((each for each in own if str(each.effective_from) == effective_from), None)
        if row is None:
            raise HTTPError(404, "The clinic has no thresholds of its own from that date.")
        tx.delete(row)
