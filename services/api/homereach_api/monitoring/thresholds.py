"""The dated table of thresholds, which a clinic keeps up to date itself."""

from datetime import date

from apiflask import APIBlueprint, HTTPError
from sqlalchemy import delete

from homereach.outcomes.monitoring import SHIPPED, Thresholds
from homereach.store.database import upsert
from homereach.store.tables.monitoring import MonitoringThresholds
from homereach_api import access
from homereach_api.context import database
from homereach_api.monitoring import evidence
from homereach_api.monitoring.shapes import DatedThresholds, ThresholdsPage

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


@routes.put("/monitoring/thresholds/<effective_from>")
@routes.input(Thresholds, arg_name="body")
@routes.output(DatedThresholds)
def put(effective_from: str, body: Thresholds) -> DatedThresholds:
    """Set the clinic's thresholds from a date on"""
    key, content = _key(effective_from), {"content": body.model_dump(mode="json")}
    with database().writing() as tx:
        new = upsert(tx, MonitoringThresholds).values(**key, **content)
        tx.execute(new.on_conflict_do_update(index_elements=list(key), set_=content))
    return DatedThresholds(**dict(body), effective_from=key["effective_from"], shipped=False)


@routes.delete("/monitoring/thresholds/<effective_from>")
@routes.output({}, 204)
def remove(effective_from: str) -> None:
    """Remove the clinic's own thresholds of a date"""
    own = delete(MonitoringThresholds).filter_by(**_key(effective_from))
    with database().writing() as tx:
        if not tx.connection().execute(own).rowcount:
            raise HTTPError(404, "The clinic has no thresholds of its own from that date.")


def _key(effective_from: str) -> dict[str, object]:
    try:
        since = date.fromisoformat(effective_from)
    except ValueError:
        raise HTTPError(404, "Thresholds are named by a date, such as 2027-01-01.") from None
    return {"clinic_id": access.caller().clinic_id, "effective_from": since}
