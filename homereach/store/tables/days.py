from datetime import date

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from homereach.store.base import Table


class PatientDay(Table):
    """A day on the patient's calendar, summed up by the workers for views over many patients.

    An empty day has no row, except for today: without that one, the sums are out of date.
    """

    __tablename__ = "patient_days"

    patient_id: Mapped[str] = mapped_column(ForeignKey("patients.id"), primary_key=True)
    day: Mapped[date] = mapped_column(primary_key=True, index=True)
    prescribed_reps: Mapped[int]
    credited_reps: Mapped[int]
    reps: Mapped[int]
    sessions: Mapped[int]  # that could be measured and were not discarded, of either arm
    worn_s: Mapped[int]  # by both rings or bands
    # Of the affected arm, and only where the day's arm use can be judged.
    use_s: Mapped[float | None]
