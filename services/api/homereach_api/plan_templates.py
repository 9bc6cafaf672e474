"""The clinic's plans to start from."""

from datetime import datetime

from apiflask import APIBlueprint, HTTPError
from pydantic import Field
from sqlalchemy import func, select
from sqlalchemy.exc import IntegrityError

from homereach.outcomes.plans import Plan
from homereach.store.tables.templates import PlanTemplate
from homereach.times import utc_now
from homereach_api import access
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Body, Line, Page, Paging, page_of

routes = APIBlueprint("plan_templates", __name__)


class NewTemplate(Body):
    name: Line
    plan: Plan


class Template(Answer):
    id: str
    name: str
    plan: Plan = Field(description="As `POST /patients/{patient_id}/plans` takes it.")
    created_at: datetime


class TemplatePage(Page):
    items: list[Template]


@routes.post("/plan-templates")
@routes.input(NewTemplate, arg_name="body")
@routes.output(Template, 201)
def add(body: NewTemplate) -> Template:
    """Keep a plan as a template for the whole clinic"""
    if not body.plan.exercises:
        raise HTTPError(422, "plan: a template needs an exercise.")
    template = PlanTemplate(
        **body.model_dump(mode="json"), clinic_id=access.caller().clinic_id, created_at=utc_now()
    )
    try:
        with database().writing() as tx:
            tx.add(template)
    except IntegrityError:
        raise HTTPError(409, "The clinic has a template of that name already.") from None
    return Template.model_validate(template)


@routes.get("/plan-templates")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(TemplatePage)
def listing(paging: Paging) -> TemplatePage:
    """List the clinic's templates, by name"""
    by_name = (func.lower(PlanTemplate.name), PlanTemplate.id)
    with database().reading() as tx:
        templates, next_page = page_of(tx, select(PlanTemplate), paging, by_name)
        return TemplatePage(items=list(map(Template.model_validate, templates)), next=next_page)


@routes.delete("/plan-templates/<template_id>")
@routes.output({}, 204)
def remove(template_id: str) -> None:
    """Remove a template; the plans that were made from it stay"""
    with database().writing() as tx:
        tx.delete(get_or_404(tx, PlanTemplate, template_id, for_update=True))
