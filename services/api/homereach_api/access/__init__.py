"""Who may do what, decided and audited in one place.

A new route needs a line in `rules`, or it is refused; it needs no decorator. `gate` then checks
the token, the role and the first id in the path. `get_or_404` and `page_of` give only what the
caller may see. Any other query over patients takes `visible_patients()` or `visible(table)` as a
condition, and tells the audit trail through `note_patients` whom its answer names.
"""

from homereach_api.access.callers import (
    TREATING,
    Caller,
    caller,
    note_account,
    note_patients,
    note_rows,
)
from homereach_api.access.scope import NotVisibleError, visible, visible_patients

__all__ = [
    "TREATING",
    "Caller",
    "NotVisibleError",
    "caller",
    "note_account",
    "note_patients",
    "note_rows",
    "visible",
    "visible_patients",
]
