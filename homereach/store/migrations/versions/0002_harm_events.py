"""Harm events, acknowledgements, rests, clinic settings and notices to staff"""

import secrets
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    with op.batch_alter_table("alerts") as alerts:
        alerts.add_column(
            sa.Column("revision", sa.BigInteger(), server_default="1", nullable=False)
        )
        alerts.add_column(sa.Column("level", sa.Double(), nullable=True))
        alerts.add_column(sa.Column("acknowledged_by", sa.Text(), nullable=True))
        alerts.add_column(sa.Column("action", sa.Text(), nullable=True))
        alerts.create_foreign_key(
            op.f("fk_alerts_acknowledged_by"), "users", ["acknowledged_by"], ["id"]
        )
    _create_tables()
    _record_earlier_harm()


def _create_tables() -> None:
    op.create_table(
        "clinic_settings",
        sa.Column("clinic_id", sa.Text(), nullable=False),
        sa.Column("content", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["clinic_id"], ["clinics.id"], name=op.f("fk_clinic_settings_clinic_id")
        ),
        sa.PrimaryKeyConstraint("clinic_id", name=op.f("pk_clinic_settings")),
    )
    op.create_table(
        "staff_contacts",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("user_id", sa.Text(), nullable=False),
        sa.Column("channel", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("fk_staff_contacts_user_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_staff_contacts")),
        sa.UniqueConstraint(
            "user_id", "channel", "address", name=op.f("uq_staff_contacts_user_id_channel_address")
        ),
    )
    op.create_table(
        "exercise_rests",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("exercise", sa.Text(), nullable=True),
        sa.Column("until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("cause", sa.Text(), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ended_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["patient_id"], ["patients.id"], name=op.f("fk_exercise_rests_patient_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_exercise_rests")),
    )
    op.create_index(
        op.f("ix_exercise_rests_patient_id"), "exercise_rests", ["patient_id"], unique=False
    )
    op.create_table(
        "alert_notices",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("alert_id", sa.Text(), nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.Text(), nullable=False),
        sa.Column("contact_id", sa.Text(), nullable=False),
        sa.Column("channel", sa.Text(), nullable=False),
        sa.Column("is_second_person", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("attempts", sa.BigInteger(), nullable=False),
        sa.Column("outcome", sa.Text(), nullable=True),
        sa.Column("detail", sa.Text(), nullable=True),
        sa.Column("last_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["alert_id"], ["alerts.id"], name=op.f("fk_alert_notices_alert_id")
        ),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("fk_alert_notices_user_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_alert_notices")),
        sa.UniqueConstraint(
            "alert_id",
            "contact_id",
            "revision",
            name=op.f("uq_alert_notices_alert_id_contact_id_revision"),
        ),
    )
    op.create_index(op.f("ix_alert_notices_last_at"), "alert_notices", ["last_at"], unique=False)
    op.create_table(
        "harm_events",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("patient_id", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("about", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("exercise", sa.Text(), nullable=True),
        sa.Column("level", sa.Double(), nullable=True),
        sa.Column("count", sa.BigInteger(), nullable=False),
        sa.Column("details", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("reviewed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("alert_id", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["alert_id"], ["alerts.id"], name=op.f("fk_harm_events_alert_id")),
        sa.ForeignKeyConstraint(
            ["patient_id"], ["patients.id"], name=op.f("fk_harm_events_patient_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_harm_events")),
    )
    op.create_index(op.f("ix_harm_events_alert_id"), "harm_events", ["alert_id"], unique=False)
    op.create_index(
        op.f("ix_harm_events_patient_id_at"), "harm_events", ["patient_id", "at"], unique=False
    )


def _record_earlier_harm() -> None:
    """Strong pain and passes of a safe limit become events.

    Those of the last week that nobody acknowledged wait for an alert, and the rest are closed.
    Without these rows, measuring an old session again would raise its passes a second time.
    """
    connection, tables = op.get_bind(), sa.MetaData()
    tables.reflect(connection)
    now, alerts = datetime.now(UTC), tables.tables["alerts"]
    subject = (alerts.c.patient_id, alerts.c.kind, alerts.c.about)
    latest = sa.select(*subject, sa.func.max(alerts.c.acknowledged_at)).group_by(*subject)
    seen_at = {
        (patient, kind, about): at for patient, kind, about, at in connection.execute(latest)
    }
    listed = sa.select(*subject, alerts.c.id).where(alerts.c.cleared_at.is_(None))
    acknowledged = connection.execute(listed.where(alerts.c.acknowledged_at.is_not(None)))
    still_listed = {(patient, kind, about): id for patient, kind, about, id in acknowledged}
    rows = []
    for event, alerted_at in (*_strong_pain(connection, tables), *_passes(connection, tables)):
        key = event["patient_id"], event["kind"], event["about"]
        was_seen = alerted_at and seen_at.get(key) and seen_at[key] >= alerted_at
        is_old = event["at"].replace(tzinfo=event["at"].tzinfo or UTC) < now - timedelta(days=7)
        event["reviewed_at"] = now if was_seen or is_old else None
        event["alert_id"] = still_listed.get(key) if was_seen and not is_old else None
        rows.append(event | {"id": secrets.token_hex(8)})
    if rows:
        connection.execute(tables.tables["harm_events"].insert(), rows)
    waiting = {row["patient_id"] for row in rows if not row["reviewed_at"]}
    _review_now(connection, tables.tables["work"], waiting, now)


def _review_now(
    connection: sa.Connection, work: sa.Table, patient_ids: set[str], now: datetime
) -> None:
    for patient_id in patient_ids:
        key = {"kind": "review", "subject": patient_id}
        if not connection.execute(work.update().filter_by(**key).values(due_at=now)).rowcount:
            connection.execute(work.insert().values(**key, due_at=now, causes=1, failures=0))


# An event, and when the first release could first have shown it in an alert, if ever.
_Found = Iterator[tuple[dict[str, Any], datetime | None]]


def _strong_pain(connection: sa.Connection, tables: sa.MetaData) -> _Found:
    scores = tables.tables["scale_scores"]
    for row in connection.execute(
        scores.select().filter_by(scale="pain").where(scores.c.score >= 7)
    ):
        event = {"patient_id": row.patient_id, "source": row.id, "kind": "pain", "about": ""}
        event |= {"at": row.at, "exercise": None, "level": row.score, "count": 1}
        yield event | {"details": {"least_lately": row.score}}, row.created_at


def _passes(connection: sa.Connection, tables: sa.MetaData) -> _Found:
    names = ("sessions", "session_results", "session_marks", "patients")
    sessions, results, marks, patients = (tables.tables[name] for name in names)
    query = (
        sa.select(sessions, results.c.figures, results.c.doubtful, results.c.measured_at)
        .add_columns(patients.c.affected_side, marks.c.discarded)
        .select_from(sessions.join(results).join(patients))
        .outerjoin(marks, marks.c.session_id == sessions.c.id)
    )
    for row in connection.execute(query.execution_options(yield_per=1000)):
        judged = row.figures.get("prescription") or {}
        count = judged.get("overextended_reps")
        if not count or row.discarded or row.side in {"left", "right"} - {row.affected_side}:
            continue
        doubt = "The session's page says why." if "range" in row.doubtful else None
        details = {"session_id": row.id, "in_session": count, "is_further": False}
        details |= {"limit_deg": judged.get("safe_limit_deg"), "doubt": doubt}
        event = {"patient_id": row.patient_id, "source": row.id, "kind": "overextension"}
        event |= {"about": row.exercise or "", "at": row.started_at, "exercise": row.exercise}
        event |= {"level": None, "count": count, "details": details}
        yield event, None if doubt else row.measured_at
