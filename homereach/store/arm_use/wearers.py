"""What must be known of patients to read their quarters: sides, settings and calendars."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime
from zoneinfo import ZoneInfo

from sqlalchemy import select

from homereach.motion.arm_use.choices import Axis, Choices, Method
from homereach.outcomes.days import Day
from homereach.store.database import Transaction
from homereach.store.tables import ArmUseSettings, FormerTimeZone, Patient, SidesAnswer


@dataclass
class Wearer:
    affected_side: str
    zone: ZoneInfo
    choices: Choices
    former_zones: list[tuple[float, ZoneInfo]] = field(default_factory=list)  # each until then
    answers: dict[date, SidesAnswer] = field(default_factory=dict)

    def local(self, epoch_s: float) -> datetime:
        """On the clock of the place where the patient then lived."""
        zone = next((zone for until_s, zone in self.former_zones if epoch_s < until_s), self.zone)
        return datetime.fromtimestamp(epoch_s, zone)

    def today(self, now: datetime) -> Day:
        """The days before it keep the midnights that they had."""
        return Day.of(now, self.zone.key, self.former_zones)

    def left_sensor_is_affected(self, day: date) -> bool:
        swapped = day in self.answers and self.answers[day].swapped
        return (self.affected_side == "left") != swapped

    def confirmed_log_leads(self) -> list[float]:
        sign = 1 if self.affected_side == "left" else -1
        return [sign * answer.log_lead for answer in self.answers.values() if not answer.swapped]


def read(tx: Transaction, patient_ids: Collection[str]) -> dict[str, Wearer]:
    patients = select(Patient.id, Patient.affected_side, Patient.time_zone, ArmUseSettings)
    patients = patients.outerjoin(ArmUseSettings).where(Patient.id.in_(patient_ids))
    wearers = {
        patient_id: Wearer(side, ZoneInfo(zone), choices_of(settings))
        for patient_id, side, zone, settings in tx.execute(patients)
    }
    moves = select(FormerTimeZone).where(FormerTimeZone.patient_id.in_(wearers))
    for move in tx.scalars(moves.order_by(FormerTimeZone.until)):
        former = move.until.timestamp(), ZoneInfo(move.time_zone)
        wearers[move.patient_id].former_zones.append(former)
    for answer in tx.scalars(select(SidesAnswer).where(SidesAnswer.patient_id.in_(wearers))):
        wearers[answer.patient_id].answers[answer.day] = answer
    return wearers


def choices_of(row: ArmUseSettings | None) -> Choices:
    if row is None:
        return Choices()
    left, right = (Axis(axis) if axis else None for axis in (row.left_axis, row.right_axis))
    method = Method(row.method) if row.method else None
    return Choices(method, row.beta_g, row.delta, row.least_wear_h, left, right)
