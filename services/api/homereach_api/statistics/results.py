"""The clinic's statistics as the workers last computed them, and their plots."""

from typing import Any, Literal

import numpy as np
from apiflask import APIBlueprint, FileSchema, HTTPError
from flask import Response
from sqlalchemy import select

from homereach.outcomes.statistics.agreement import Agreement
from homereach.store import statistics
from homereach.store.database import Transaction
from homereach.store.statistics import Topic
from homereach.store.tables import Patient
from homereach.store.tables.progress import Statistic
from homereach.times import utc_now
from homereach_api.access import caller, note_patients, visible_patients
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Paging, page_of
from homereach_api.statistics import shapes

routes = APIBlueprint("results", __name__)

_MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml"}


@routes.get("/statistics/references")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(shapes.ReferencePage)
def references(paging: Paging) -> shapes.ReferencePage:
    """List the references made of sessions that are marked healthy"""
    return shapes.ReferencePage(**_page(Topic.REFERENCES, paging))


@routes.get("/statistics/reliability")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(shapes.ReliabilityPage)
def reliability(paging: Paging) -> shapes.ReliabilityPage:
    """List how well each exercise's range repeats"""
    return shapes.ReliabilityPage(**_page(Topic.RELIABILITY, paging))


@routes.get("/statistics/agreement")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(shapes.AgreementPage)
def agreement(paging: Paging) -> shapes.AgreementPage:
    """List how well each exercise's range agrees with the goniometer"""
    return shapes.AgreementPage(**_page(Topic.AGREEMENT, paging))


@routes.get("/statistics/scales")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(shapes.CorrelationPage)
def against_scales(paging: Paging) -> shapes.CorrelationPage:
    """List how each scale goes with each of the sensors' measures"""
    return shapes.CorrelationPage(**_page(Topic.SCALES, paging))


@routes.get("/statistics/delta")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(shapes.RefitPage)
def refits(paging: Paging) -> shapes.RefitPage:
    """List the delta of two-armed use that best follows each Motor Activity Log scale"""
    return shapes.RefitPage(**_page(Topic.DELTA, paging))


@routes.post("/statistics/recompute")
@routes.output({}, 204)
def recompute() -> None:
    """Have all the statistics computed again now"""
    with database().writing() as tx:
        statistics.mark_due(tx, caller().clinic_id, Topic, utc_now())


@routes.get("/statistics/<statistic_id>/bland-altman.png")
@routes.output(FileSchema(), content_type=_MEDIA_TYPES["png"])
def png(statistic_id: str) -> Response:
    """Draw a reliability or agreement result as PNG"""
    return _plot(statistic_id, "png")


@routes.get("/statistics/<statistic_id>/bland-altman.svg")
@routes.output(FileSchema(), content_type=_MEDIA_TYPES["svg"])
def svg(statistic_id: str) -> Response:
    """Draw a reliability or agreement result as SVG"""
    return _plot(statistic_id, "svg")


def _page(topic: Topic, paging: Paging) -> dict[str, Any]:
    with database().reading() as tx:
        query = select(Statistic).filter_by(topic=topic)
        rows, next_page = page_of(tx, query, paging, (Statistic.label, Statistic.id))
        items = [_values(row) for row in rows]
        _name_only_own(tx, [point for item in items for point in item.get("points", ())])
    return {"items": items, "next": next_page}


def _name_only_own(tx: Transaction, points: list[dict[str, Any]]) -> None:
    """A colleague's patient counts in the clinic's figures, but as a point without a name."""
    own = set(tx.scalars(select(Patient.id).where(visible_patients())))
    for point in points:
        if point["patient_id"] in own:
            note_patients([point["patient_id"]])
        else:
            point.update(patient_id=None, day=None)


def _values(row: Statistic) -> dict[str, Any]:
    return row.content | {"id": row.id, "computed_at": row.computed_at}


def _plot(statistic_id: str, image_format: Literal["png", "svg"]) -> Response:
    from homereach.outcomes.statistics import bland_altman

    with database().reading() as tx:
        study, figures, names = _plotted(get_or_404(tx, Statistic, statistic_id))
    if figures is None:
        raise HTTPError(409, study.problem)
    first, second = np.array([(each.first_deg, each.second_deg) for each in study.points]).T
    panel = bland_altman.Panel(*names, first, second, figures.bias, figures.limits_of_agreement)
    arms = f"{study.people} {'simulated ' if study.simulated else ''}{study.arms} arms"
    title = f"Range of {study.exercise.replace('_', ' ')}, {arms}"
    image = bland_altman.draw(title, [panel], image_format, unit="°")
    return Response(image, mimetype=_MEDIA_TYPES[image_format])


def _plotted(row: Statistic) -> tuple[shapes.Study, Agreement | None, tuple[str, str]]:
    if row.topic == Topic.AGREEMENT:
        study = shapes.AgreementStudy(**_values(row))
        return study, study.figures, ("sensors", "goniometer")
    if row.topic == Topic.RELIABILITY:
        retests = shapes.ReliabilityStudy(**_values(row))
        figures = retests.figures.against_first[0] if retests.figures else None
        return retests, figures, ("test", "retest")
    raise HTTPError(404, "Only reliability and agreement have a Bland-Altman plot.")
