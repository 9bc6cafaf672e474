"""A patient's figures as flat tables. Every row says whose it is, and what is in doubt."""

import io
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any, NamedTuple

import pyarrow as pa
from pyarrow import parquet

from homereach.outcomes.scales import SCALES, Scale
from homereach_api import downloads
from homereach_api.arm_use_shapes import ArmUse
from homereach_api.exports import doubts
from homereach_api.exports.record import Record
from homereach_api.session_shapes import SessionSummary

Row = dict[str, Any]

_TEXT, _WHOLE, _REAL, _FLAG = pa.string(), pa.int64(), pa.float64(), pa.bool_()
_DAY, _MOMENT, _TEXTS = pa.date32(), pa.timestamp("us", "UTC"), pa.list_(pa.string())


class Table(NamedTuple):
    rows: Callable[[Record], Iterator[Row]]
    schema: pa.Schema

    def csv(self, record: Record) -> bytes:
        return downloads.csv(self.schema.names, self._named(record))

    def parquet(self, record: Record) -> bytes:
        return to_parquet(pa.Table.from_pylist(self._named(record), self.schema))

    def _named(self, record: Record) -> list[Row]:
        patient = record.patient
        who = {"patient_id": patient.id, "patient_name": patient.name}
        return [row | who | {"simulated": patient.simulated} for row in self.rows(record)]


def to_parquet(table: pa.Table) -> bytes:
    parquet.write_table(table, file := io.BytesIO(), compression="zstd")
    return file.getvalue()


def _schema(*groups: tuple[pa.DataType, str]) -> pa.Schema:
    everyone = (_TEXT, "patient_id patient_name"), (_FLAG, "simulated")
    return pa.schema([(n, kind) for kind, names in (*everyone, *groups) for n in names.split()])


def _of_session(record: Record, session: SessionSummary) -> Row:
    return dict(session) | {
        "session_id": session.id,
        "day": record.local(session.started_at).date(),
        "side": session.side or record.patient.affected_side,
        "passive": session.mode == "passive",
        "doubts": doubts.of_session(session),
    }


def _sessions(record: Record) -> Iterator[Row]:
    for session in record.sessions:
        judged = asdict(session.prescription) if session.prescription else {}
        if limit := session.safe_limit:
            judged |= {
                "safe_limit_deg": limit.limit_deg,
                "limit_passes": limit.passes,
                "limit_peak_deg": limit.peak_deg,
                "limit_doubt": limit.doubt,
            }
        yield judged | _of_session(record, session) | {"prescribed_reps": judged.get("reps")}


def _repetitions(record: Record) -> Iterator[Row]:
    for session, repetitions in record.repetitions():
        shared = _of_session(record, session) | {"peak_deg": None}
        for number, repetition in enumerate(repetitions, start=1):
            yield shared | repetition | {"repetition": number}


def _arm_use_days(record: Record) -> Iterator[Row]:
    for day, use in record.arm_use.items():
        yield dict(ArmUse.of(use)) | {"day": day}


def _scales(record: Record) -> Iterator[Row]:
    for each in record.scores:
        scale = SCALES[Scale(each.scale)]
        yield {
            "day": record.local(each.at).date(),
            "at": each.at,
            "scale": each.scale,
            "scale_name": scale.name,
            "score": each.score,
            "greatest": scale.greatest,
        }


_SESSION = (_TEXT, "session_id"), (_DAY, "day"), (_MOMENT, "started_at"), (_TEXT, "exercise side")
_TRUST = (_TEXT, "basis range_of"), (_FLAG, "passive discarded healthy"), (_TEXTS, "doubtful")

TABLES = {
    "sessions": Table(
        _sessions,
        _schema(
            *_SESSION,
            (_WHOLE, "reps prescribed_reps reps_on_target overextended_reps stars"),
            (_REAL, "rom_deg peak_deg target_deg trunk_compensation_deg sparc"),
            *_TRUST,
            (_TEXTS, "doubts"),
            (_TEXT, "status named_by algorithm_version"),
            (_MOMENT, "ended_at"),
            (_WHOLE, "samples limit_passes leaning_reps"),
            (_REAL, "safe_limit_deg limit_peak_deg"),
            (_TEXT, "limit_doubt"),
        ),
    ),
    "repetitions": Table(
        _repetitions,
        _schema(
            *_SESSION,
            (_WHOLE, "repetition"),
            (_REAL, "start_s peak_s end_s range_deg peak_deg percent target_hold_s start_hold_s"),
            (_REAL, "plane_error_deg twist_deg"),
            (_FLAG, "holds_met overextended"),
            (_TEXT, "verdict"),
            *_TRUST,
            (_REAL, "trunk_lean_deg"),
        ),
    ),
    "arm-use-days": Table(
        _arm_use_days,
        _schema(
            (_DAY, "day"),
            (_WHOLE, "worn_s affected_worn_s unaffected_worn_s"),
            (_REAL, "affected_use_s unaffected_use_s affected_use_share bilateral_use_share"),
            (_REAL, "affected_intensity_g bilateral_intensity_g log_intensity_ratio log_use_ratio"),
            (_FLAG, "judged"),
            (_TEXTS, "doubts methods"),
        ),
    ),
    "scales": Table(
        _scales,
        _schema(
            (_DAY, "day"),
            (_MOMENT, "at"),
            (_TEXT, "scale scale_name"),
            (_REAL, "score"),
            (_WHOLE, "greatest"),
        ),
    ),
}
