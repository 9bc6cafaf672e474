"""The caseload: who needs the therapist today, and how everyone is doing."""

from apiflask import APIBlueprint

from homereach.outcomes import attention
from homereach.times import utc_now
from homereach_api import access, roster
from homereach_api.caseload import figures, needs
from homereach_api.caseload.shapes import CaseloadFilter, CaseloadPage, Choices, Therapist
from homereach_api.context import database
from homereach_api.roster import Listed, folded
from homereach_api.shapes import page_among

routes = APIBlueprint("caseload", __name__)


@routes.get("/caseload")
@routes.input(CaseloadFilter, location="query", arg_name="wanted")
@routes.output(CaseloadPage)
def listing(wanted: CaseloadFilter) -> CaseloadPage:
    """List the patients with their figures: the most urgent first, and then by name"""
    now = utc_now()
    with database().reading() as tx:
        everyone = roster.read(tx)
        need = needs.read(tx, everyone, now)
        found = [each for each in everyone if _matches(each, need[each.id], wanted)]
        found.sort(key=lambda each: attention.rank(need[each.id].reasons))
        page, next_page = page_among(found, wanted)
        access.note_patients(each.id for each in page)
        return CaseloadPage(
            items=figures.cases(tx, page, need, now),
            next=next_page,
            total=len(found),
            needing_attention=sum(bool(need[each.id].reasons) for each in found),
            choices=_choices(everyone),
        )


def _matches(patient: Listed, need: needs.Need, wanted: CaseloadFilter) -> bool:
    """Here and not in SQL, where the two databases fold case differently and accents not at all."""
    if wanted.search:
        text = folded(" ".join([patient.name, patient.diagnosis or "", *patient.tags]))
        if not all(word in text for word in folded(wanted.search).split()):
            return False
    return (
        (not wanted.tag or folded(wanted.tag) in map(folded, patient.tags))
        and (not wanted.diagnosis or folded(wanted.diagnosis) == folded(patient.diagnosis or ""))
        and wanted.therapist_id in (None, patient.therapist_id)
        and wanted.needs_attention in (None, bool(need.reasons))
    )


def _choices(everyone: list[Listed]) -> Choices:
    named = {each.therapist_id: each.therapist_name for each in everyone}
    therapists = [Therapist(id=key, name=name) for key, name in named.items() if key and name]
    return Choices(
        tags=roster.distinct(tag for each in everyone for tag in each.tags),
        diagnoses=roster.distinct(each.diagnosis for each in everyone if each.diagnosis),
        therapists=sorted(therapists, key=lambda each: folded(each.name)),
    )
