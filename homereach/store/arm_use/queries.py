"""Questions about everyday arm use. The number of queries never grows with the patients."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from sqlalchemy import select

from homereach.motion.arm_use.pairs import Pairs
from homereach.motion.arm_use.sums import Sums
from homereach.store.arm_use import diary, packing, wearers
from homereach.store.arm_use.diary import Diary
from homereach.store.arm_use.periods import Doubt, Period
from homereach.store.database import Transaction, in_chunks
from homereach.store.tables import ArmUseQuarter
from homereach.store.tables.arm_use import QUARTER_S

# While a stream runs, its newest quarter is always a little stale. That is no cause for doubt.
USUAL_LAG = timedelta(minutes=2)

_HOUR_S = 3600
_LONGEST_DAY_S = 50 * _HOUR_S  # with a move across the date line


@dataclass(frozen=True)
class Recent:
    day: date
    today: Period
    last_hour: Period

    @property
    def recorded_until(self) -> datetime | None:
        """The latest that both sensors are known to have run, today or in the last hour."""
        return Period.total([self.today, self.last_hour]).recorded_until


def recent(tx: Transaction, patient_ids: Collection[str], now: datetime) -> dict[str, Recent]:
    now_s = int(now.timestamp())
    cut_s = now_s - _HOUR_S
    found = {}
    for ids in in_chunks(list(patient_ids)):
        diaries = diary.read(tx, ids, now_s - _LONGEST_DAY_S, now_s + 1, overdue_at=now - USUAL_LAG)
        cut = select(ArmUseQuarter.patient_id, ArmUseQuarter.pairs).where(
            ArmUseQuarter.patient_id.in_(ids),
            ArmUseQuarter.start_epoch_s == cut_s - cut_s % QUARTER_S,
        )
        packed = dict(tx.execute(cut).all())
        for patient_id, own in diaries.items():
            day = own.wearer.local(now_s).date()
            today = own.so_far(day)
            hour = _since(own, cut_s, packed.get(patient_id))
            hour = hour.doubting(Doubt.SIDES_IN_QUESTION, Doubt.SIDES_IN_QUESTION in today.doubts)
            found[patient_id] = Recent(day, today, hour)
    return found


def diaries(
    tx: Transaction, patient_ids: Collection[str], first: date, last: date, now: datetime
) -> dict[str, Diary]:
    """For the days and hours from `first` to `last`, both included."""
    span_s = diary.reach_s(first, last)
    return {
        patient_id: own
        for ids in in_chunks(list(patient_ids))
        for patient_id, own in diary.read(tx, ids, *span_s, overdue_at=now - USUAL_LAG).items()
    }


def days(
    tx: Transaction, patient_ids: Collection[str], first: date, last: date, now: datetime
) -> dict[str, dict[date, Period]]:
    """Every day from `first` to `last`, with or without wear."""
    return {
        patient_id: {day: own.day(day) for day in diary.dates(first, last)}
        for patient_id, own in diaries(tx, patient_ids, first, last, now).items()
    }


def of_judged(by_day: Mapping[date, Period]) -> Period:
    """The total of the days that can be judged, as for a week."""
    return Period.total(period for period in by_day.values() if period.judged)


def pairs_by_day(tx: Transaction, patient_id: str, first: date, last: date) -> dict[date, Pairs]:
    """The very seconds that the sums were made of, for the days that have any."""
    wearer = wearers.read(tx, [patient_id])[patient_id]
    kept = select(ArmUseQuarter.start_epoch_s, ArmUseQuarter.pairs).where(
        ArmUseQuarter.patient_id == patient_id,
        ArmUseQuarter.start_epoch_s.between(*diary.reach_s(first, last)),
        ArmUseQuarter.worn_s > 0,
    )
    parts: dict[date, list[Pairs]] = {}
    for start_s, packed in tx.execute(kept.order_by(ArmUseQuarter.start_epoch_s)):
        if first <= (day := wearer.local(start_s).date()) <= last:
            parts.setdefault(day, []).append(_pairs(wearer, start_s, packed))
    return {day: Pairs.joined(own) for day, own in parts.items()}


def _pairs(wearer: wearers.Wearer, start_s: int, packed: bytes) -> Pairs:
    pairs = packing.unpack_pairs(packed, start_s)
    left = wearer.left_sensor_is_affected(wearer.local(start_s).date())
    return pairs if left else pairs.mirrored()


def _since(own: Diary, cut_s: int, packed: bytes | None) -> Period:
    """`packed` is of the quarter that the cut falls in."""
    quarters = {start_s: part for day in own.quarters.values() for start_s, part in day.items()}
    parts = [part for start_s, part in quarters.items() if start_s > cut_s]
    start_s = cut_s - cut_s % QUARTER_S
    if packed and (whole := quarters.get(start_s)):
        pairs = _pairs(own.wearer, start_s, packed).between(cut_s, start_s + QUARTER_S)
        sums = Sums.of(pairs, own.wearer.choices.beta_g, own.wearer.choices.delta)
        # Only paired seconds are kept with their times, so they stand in for the other counts.
        count = sums.worn_s
        estimated_s = min(whole.clock_estimated_s, count)
        part = Period(sums, count, count, count, estimated_s, whole.recorded_until, whole.methods)
        parts.append(replace(part if count else Period(), doubts=whole.doubts))
    return Period.total(parts)
