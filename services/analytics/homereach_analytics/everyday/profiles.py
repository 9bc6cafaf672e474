"""What a patient's sensors show of themselves over time: their errors, and how they sit."""

from collections.abc import Collection, Iterable
from dataclasses import asdict

import numpy as np
from sqlalchemy import select

from homereach.motion.arm_use import forearm, stillness
from homereach.motion.arm_use.choices import Axis
from homereach.motion.arm_use.correction import Correction, better_correction
from homereach.motion.arm_use.seconds import Seconds
from homereach.store.among import among
from homereach.store.database import Transaction, upsert
from homereach.store.tables import SensorProfile

Key = tuple[str, str]
"""A device and one of its sensors."""


class Profiles:
    def __init__(self, patient_id: str, rows: Iterable[SensorProfile]) -> None:
        self._patient_id = patient_id
        self._rows = {(row.device_id, row.sensor): row for row in rows}
        self._axes_before = {key: self.axis(key) for key in self._rows}
        self._with_new_poses: set[Key] = set()
        self._touched: set[Key] = set()

    def correction(self, key: Key) -> Correction | None:
        stored = self._row(key).correction
        return Correction(tuple(stored["gain"]), tuple(stored["offset_g"])) if stored else None

    def axis(self, key: Key) -> Axis | None:
        return forearm.found_axis(np.array(self._row(key).hanging_s))

    def note_poses(self, key: Key, seconds: Seconds) -> None:
        row = self._row(key)
        seen = stillness.still_poses(seconds, self.correction(key))
        poses = stillness.calmest(np.vstack([np.reshape(row.still_poses, (-1, 4)), seen])).tolist()
        if poses != row.still_poses:
            row.still_poses = poses
            self._with_new_poses.add(key)

    def count_hanging(self, key: Key, seconds: Seconds, sign: int) -> None:
        """Seconds that are replaced are taken off again, with a sign of -1."""
        if (hanging_s := forearm.hanging_s(seconds)).any():
            row = self._row(key)
            row.hanging_s = (row.hanging_s + sign * hanging_s).tolist()
            self._touched.add(key)

    def refit(self) -> bool:
        """Whether any sensor has a new correction."""
        refitted = False
        for key in self._with_new_poses:
            row = self._rows[key]
            if better := better_correction(np.array(row.still_poses)[:, :3], self.correction(key)):
                row.correction = asdict(better)
                refitted = True
        return refitted

    @property
    def axes_changed(self) -> bool:
        return any(self.axis(key) != self._axes_before.get(key) for key in self._touched)

    @property
    def changed_rows(self) -> list[SensorProfile]:
        return [self._rows[key] for key in self._touched | self._with_new_poses]

    def _row(self, key: Key) -> SensorProfile:
        if key not in self._rows:
            self._rows[key] = SensorProfile(
                patient_id=self._patient_id,
                device_id=key[0],
                sensor=key[1],
                still_poses=[],
                correction=None,
                hanging_s=[0] * len(Axis),
            )
        return self._rows[key]


def read(tx: Transaction, patient_ids: Collection[str]) -> dict[str, Profiles]:
    found: dict[str, list[SensorProfile]] = {patient_id: [] for patient_id in patient_ids}
    for row in tx.scalars(select(SensorProfile).where(among(SensorProfile.patient_id, found))):
        found[row.patient_id].append(row)
    return {patient_id: Profiles(patient_id, rows) for patient_id, rows in found.items()}


def save(tx: Transaction, everyones: Iterable[Profiles]) -> None:
    key, learnt = ("patient_id", "device_id", "sensor"), ("still_poses", "correction", "hanging_s")
    changed = (row for profiles in everyones for row in profiles.changed_rows)
    if rows := [{name: getattr(row, name) for name in key + learnt} for row in changed]:
        insert = upsert(tx, SensorProfile)
        changes = {name: insert.excluded[name] for name in learnt}
        each = insert.on_conflict_do_update(index_elements=key, set_=changes)
        tx.connection().execute(each, rows)
