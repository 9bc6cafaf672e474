"""Whether the sensors seem to have been on the wrong arms. Only a person can settle that."""

from collections.abc import Iterable

from homereach.motion.arm_use.sums import Sums

LEAST_WORN_S = 3600  # a single task may well be done with the affected arm alone
ODD_LOG_LEAD = 0.25  # 28% more movement: more than being the dominant arm explains
PAST_CONFIRMED = 1.5


def seem_swapped(sums: Sums, confirmed_log_leads: Iterable[float] = ()) -> bool:
    """A lead that a therapist has called true for this patient is not asked about again."""
    odd = max([ODD_LOG_LEAD, *(PAST_CONFIRMED * lead for lead in confirmed_log_leads)])
    return sums.worn_s >= LEAST_WORN_S and sums.log_lead > odd
