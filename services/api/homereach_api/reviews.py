"""The minutes that staff spent on a patient, as they logged them."""

from datetime import date, datetime

from apiflask import APIBlueprint, HTTPError
from pydantic import Field
from sqlalchemy import select

from homereach.outcomes.days import Day
from homereach.store.tables import Patient
from homereach.store.tables.notes import Review
from homereach.times import utc_now
from homereach_api import access
from homereach_api.authorship import check_may_remove
from homereach_api.context import database, get_or_404
from homereach_api.shapes import Answer, Body, Line, Page, Paging, page_of

routes = APIBlueprint("reviews", __name__)

LONGEST_MIN = 480


class NewReview(Body):
    minutes: int = Field(ge=1, le=LONGEST_MIN, strict=True)
    day: date | None = Field(default=None, description="By default, the patient's today.")
    live_contact: bool = Field(
        default=False, description="It included speaking with the patient or a carer."
    )
    activity: Line | None = Field(default=None, description="What was done.")


class ReviewAnswer(Answer):
    id: str
    day: date
    minutes: int
    live_contact: bool
    activity: str | None
    author_id: str
    author_name: str
    created_at: datetime = Field(description="When it was logged.")


class ReviewPage(Page):
    items: list[ReviewAnswer]


@routes.post("/patients/<patient_id>/reviews")
@routes.input(NewReview, arg_name="body")
@routes.output(ReviewAnswer, 201)
def log(patient_id: str, body: NewReview) -> ReviewAnswer:
    """Log minutes that the caller spent on a patient's data and treatment"""
    now = utc_now()
    with database().writing() as tx:
        patient = get_or_404(tx, Patient, patient_id)
        today = Day.of(now, patient.time_zone).date
        review = Review(**body.model_dump(), patient_id=patient_id, created_at=now)
        review.day, review.author_id = body.day or today, access.caller().user_id
        if not patient.enrolled_on <= review.day <= today:
            span = f"the enrolment on {patient.enrolled_on} and the patient's today, {today}"
            raise HTTPError(422, f"day: must lie between {span}.")
        tx.add(review)
        tx.flush()
        return ReviewAnswer.model_validate(review)


@routes.get("/patients/<patient_id>/reviews")
@routes.input(Paging, location="query", arg_name="paging")
@routes.output(ReviewPage)
def listing(patient_id: str, paging: Paging) -> ReviewPage:
    """List the minutes logged for a patient, newest first"""
    own = select(Review).filter_by(patient_id=patient_id)
    with database().reading() as tx:
        reviews, next_page = page_of(tx, own, paging, (Review.day, Review.id), newest_first=True)
        return ReviewPage(items=list(map(ReviewAnswer.model_validate, reviews)), next=next_page)


@routes.delete("/reviews/<review_id>")
@routes.output({}, 204)
def remove(review_id: str) -> None:
    """Remove logged minutes, as their author or an admin"""
    with database().writing() as tx:
        review = get_or_404(tx, Review, review_id, for_update=True)
        check_may_remove(review.author_id)
        tx.delete(review)
