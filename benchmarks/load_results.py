"""How far behind the platform is with a fleet's traffic, and whether anything is missing."""

import threading
import time
from collections import Counter

import numpy as np
from sqlalchemy import func, select

from benchmarks.traffic import Traffic
from homereach.store.among import among
from homereach.store.database import Database
from homereach.store.tables import (
    ArchivedRun,
    ArmUseQuarter,
    ExerciseSession,
    InboxPacket,
    SessionStatus,
)
from tests.support.compose import Deployment

BEHIND_LIMIT_S, RECEIPT_LIMIT_MS = 60, 5000


class Results:
    """What the database says of the traffic."""

    def __init__(self, site: Deployment, traffic: Traffic) -> None:
        self._database, self._traffic = Database(site.setting("HOMEREACH_DATABASE_URL")), traffic
        self._patients = {band.patient for band in traffic.bands}
        self._measured: dict[str, int] = {}

    def behind_s(self) -> tuple[float, float]:
        """Of the patient whose arm use is oldest, and of the session that has waited longest."""
        quarter, now_s, ended = ArmUseQuarter, time.time(), list(self._traffic.ended)
        latest = select(func.max(quarter.recorded_until_epoch_s)).group_by(quarter.patient_id)
        waiting = {str(each.id): each for each in ended if str(each.id) not in self._measured}
        measured = select(ExerciseSession.id, ExerciseSession.samples).where(
            among(ExerciseSession.id, waiting), ExerciseSession.status == SessionStatus.ANALYSED
        )
        with self._database.reading() as tx:
            until = tx.scalars(latest.where(among(quarter.patient_id, self._patients))).all()
            self._measured |= {id: n for id, n in tx.execute(measured) if n == waiting[id].samples}
        began_s = self._traffic.began_s
        until = [max(at or 0, began_s) for at in until] + [began_s] * (
            len(self._patients) - len(until)
        )
        ends = [each.until_s for id, each in waiting.items() if id not in self._measured]
        return now_s - min(until, default=now_s), now_s - min(ends, default=now_s)

    def least_counted_s(self) -> int:
        quarter = ArmUseQuarter
        counted = select(func.sum(quarter.recorded_s)).group_by(quarter.patient_id)
        counted = counted.where(among(quarter.patient_id, self._patients))
        with self._database.reading() as tx:
            sums = tx.scalars(counted).all()
        return int(min(sums, default=0)) if len(sums) == len(self._patients) else 0

    def missing(self) -> list[str]:
        traffic, found = self._traffic, []
        self.behind_s()
        if traffic.fleet.unreceipted:
            found.append(f"{traffic.fleet.unreceipted} packets lack a receipt")
        if unmeasured := len(traffic.ended) - len(self._measured):
            found.append(f"{unmeasured} sessions are not measured with all their samples")
        if self._patients and (counted_s := self.least_counted_s()) != traffic.paired_s:
            found.append(f"a patient's arm use counts {counted_s} s of {traffic.paired_s}")
        return found or self._lost_packets()

    def _lost_packets(self) -> list[str]:
        made = Counter({each.id: sum(each.made.values()) for each in self._traffic.fleet.wearables})
        run, kept = ArchivedRun, Counter()
        with self._database.snapshot() as tx:
            for device_id, count in (
                (InboxPacket.device_id, func.count()),
                (run.device_id, func.sum(run.last_seq - run.first_seq + 1)),
            ):
                own = select(device_id, count).where(among(device_id, made)).group_by(device_id)
                kept.update({id: int(count) for id, count in tx.execute(own)})
        lost, extra = (made - kept).total(), (kept - made).total()
        return [f"{lost} packets are lost, and {extra} extra"] if lost or extra else []


class Watch(threading.Thread):
    """Looks at the results every two seconds, while the traffic goes on."""

    def __init__(self, results: Results) -> None:
        super().__init__(daemon=True)
        self._results, self.stop = results, threading.Event()
        self.behind_s: list[tuple[float, float]] = []
        self.latest_s, self.least_counted_s = 0.0, 0

    def run(self) -> None:
        while not self.stop.wait(2):
            self.behind_s.append(behind_s := self._results.behind_s())
            self.latest_s = max(behind_s)
            self.least_counted_s = self._results.least_counted_s()

    def report(self, phase: str, waits_ms: Counter[int]) -> list[str]:
        """On the time since the last report. Gives what is over its limit."""
        looks, self.behind_s = self.behind_s or [self._results.behind_s()], []
        arm_use_s, session_s = np.max(looks, axis=0)
        waits = np.repeat(list(waits_ms), list(waits_ms.values()))
        median_ms, late_ms = np.percentile(waits, [50, 99]) if len(waits) else (0, 0)
        print(
            f"{phase}: receipts after {median_ms:.0f} ms (99% in {late_ms:.0f}); at most"
            f" {arm_use_s:.0f} s behind with arm use, and {session_s:.0f} s with a session",
            flush=True,
        )
        limits = {
            "results": max(arm_use_s, session_s) >= BEHIND_LIMIT_S,
            "receipts": late_ms > RECEIPT_LIMIT_MS,
        }
        return [f"{phase}: {what} are too late" for what, is_over in limits.items() if is_over]
