"""One patient's quarters, read as the affected and the other arm on the patient's own calendar."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from sqlalchemy import select

from homereach.motion.arm_use import sides
from homereach.motion.arm_use.sums import Sums
from homereach.store.arm_use import wearers
from homereach.store.arm_use.periods import Doubt, Period
from homereach.store.arm_use.wearers import Wearer
from homereach.store.database import Transaction
from homereach.store.tables import ArmUseQuarter, StaleQuarter
from homereach.store.tables.arm_use import QUARTER_S, SUM_COLUMNS

_WIDEST_OFFSET_S = 14 * 3600
_DAY_S = 86_400
_SUMMARY = [column for column in ArmUseQuarter.__table__.columns if column.name != "pairs"]


@dataclass
class Diary:
    wearer: Wearer
    # By day, and by each quarter's start.
    quarters: defaultdict[date, dict[int, Period]] = field(
        default_factory=lambda: defaultdict(dict)
    )

    def so_far(self, day: date) -> Period:
        """Whatever the day holds, however little that is."""
        whole = Period.total(self.quarters[day].values())
        odd = sides.seem_swapped(whole.sums, self.wearer.confirmed_log_leads())
        return whole.doubting(Doubt.SIDES_IN_QUESTION, odd and day not in self.wearer.answers)

    def day(self, day: date) -> Period:
        whole = self.so_far(day)
        too_little = whole.worn_s < self.wearer.choices.least_wear_h * 3600
        return whole.doubting(Doubt.TOO_LITTLE_WEAR, too_little)

    def hours(self, day: date) -> list[tuple[datetime, Period]]:
        """Every hour of the day, of which there may be 23 or 25, by its start on that clock."""
        in_question = Doubt.SIDES_IN_QUESTION in self.so_far(day).doubts
        hours: list[tuple[datetime, list[Period]]] = []
        for start_s in range(*reach_s(day, day), QUARTER_S):
            if (local := self.wearer.local(start_s)).date() != day:
                continue
            if not hours or local.minute == 0 or local.utcoffset() != hours[-1][0].utcoffset():
                hours.append((local, []))
            hours[-1][1].append(self.quarters[day].get(start_s, Period()))
        return [
            (start, Period.total(parts).doubting(Doubt.SIDES_IN_QUESTION, in_question))
            for start, parts in hours
        ]


def read(
    tx: Transaction,
    patient_ids: Collection[str],
    from_epoch_s: int,
    until_epoch_s: int,
    *,
    overdue_at: datetime,
) -> dict[str, Diary]:
    """A stale quarter is marked as updating if it ended, or fell due, before `overdue_at`."""
    diaries = {key: Diary(wearer) for key, wearer in wearers.read(tx, patient_ids).items()}

    def within(table: type[ArmUseQuarter | StaleQuarter]) -> list[Any]:
        span = table.start_epoch_s.between(from_epoch_s, until_epoch_s - 1)
        return [table.patient_id.in_(diaries), span]

    # The stale ones first: one that is computed meanwhile is then doubted, not missed.
    stale = select(StaleQuarter.patient_id, StaleQuarter.start_epoch_s).where(*within(StaleQuarter))
    long_over = StaleQuarter.start_epoch_s + QUARTER_S < overdue_at.timestamp()
    updating = tx.execute(stale.where(long_over | (StaleQuarter.due_at < overdue_at))).all()
    for row in tx.execute(select(*_SUMMARY).where(*within(ArmUseQuarter))):
        diary = diaries[row.patient_id]
        day = diary.wearer.local(row.start_epoch_s).date()
        period = _period(row, diary.wearer.left_sensor_is_affected(day))
        diary.quarters[day][row.start_epoch_s] = period
    for patient_id, start_s in updating:
        own = diaries[patient_id].quarters[diaries[patient_id].wearer.local(start_s).date()]
        own[start_s] = own.get(start_s, Period()).doubting(Doubt.UPDATING, True)
    return diaries


def reach_s(first: date, last: date) -> tuple[int, int]:
    """Epoch seconds that enclose those days in any time zone."""
    start_s, end_s = (int(datetime.combine(d, time.min, UTC).timestamp()) for d in (first, last))
    return start_s - _WIDEST_OFFSET_S, end_s + _DAY_S + _WIDEST_OFFSET_S


def dates(first: date, last: date) -> Iterator[date]:
    return (first + timedelta(days=passed) for passed in range((last - first).days + 1))


def _period(row: Any, left_is_affected: bool) -> Period:
    sums = Sums(*(getattr(row, name) for name in SUM_COLUMNS))
    worn_s = row.left_worn_s, row.right_worn_s
    until_s = row.recorded_until_epoch_s
    return Period(
        sums if left_is_affected else sums.mirrored(),
        worn_s[0 if left_is_affected else 1],
        worn_s[1 if left_is_affected else 0],
        row.recorded_s,
        row.worn_s if row.clock_estimated else 0,
        until_s and datetime.fromtimestamp(until_s, UTC),
        frozenset([row.method] if row.worn_s else []),
    )
