"""What the first release had swallowed, cleared or doubted comes to light, and nothing else."""

from datetime import timedelta

from sqlalchemy import MetaData, select

from homereach.store import harm_events, migrations
from homereach.store.tables.care import Alert
from homereach.store.tables.scales import ScaleScore
from homereach.times import utc_now
from homereach_scoring.deciding import one_pass


def ago(hours):
    return utc_now() - timedelta(hours=hours)


def pain(score, hours_ago):
    times = dict.fromkeys(("at", "created_at"), ago(hours_ago))
    return [("scale_scores", {"id": f"{hours_ago}", "scale": "pain", "score": score, **times})]


def passes(count, hours_ago, doubtful=()):
    whole = dict.fromkeys(("start_missing", "end_missing", "clock_estimated"), False)
    span = dict.fromkeys(("started_at", "ended_at"), ago(hours_ago))
    session = {
        "id": "",
        "status": "analysed",
        "exercise": "lift",
        "samples": 1,
        "missing_packets": 0,
    }
    figures = {"prescription": {"overextended_reps": count, "safe_limit_deg": 110}}
    result = {"session_id": "", "algorithm_version": "1", "measured_at": ago(hours_ago)}
    result |= {
        "sure_reps": 0,
        "warnings": [],
        "doubtful": doubtful,
        "figures": figures,
        "detail": {},
    }
    return [("sessions", session | whole | span), ("session_results", result)]


def acknowledged(kind, about, hours_ago):
    times = dict.fromkeys(("raised_at", "acknowledged_at"), ago(hours_ago))
    return [
        ("alerts", {"id": "", "kind": kind, "about": about, "message": "", "evidence": {}, **times})
    ]


def write(connection, tables, patient, rows):
    about = {"clinic_id": "c", "name": "", "affected_side": "left", "time_zone": "UTC", "tags": []}
    about |= {"enrolled_on": ago(0).date(), "simulated": True, "created_at": ago(0)}
    for name, row in [("patients", {"id": "", **about}), *rows]:
        ids = {key: patient + row[key] for key in ("id", "session_id") if key in row}
        owner = {"patient_id": patient} if "patient_id" in tables[name].c else {}
        connection.execute(tables[name].insert().values(row | ids | owner))


def reflected(connection):
    found = MetaData()
    found.reflect(connection)
    return found


def test_harm_that_nobody_saw_is_raised_after_the_upgrade(database):
    stories = {
        "swallowed": [*pain(7, 30), *acknowledged("pain", "", 29), *pain(10, 5)],
        "cleared unseen": [*pain(10, 30), *pain(0, 29)],
        "doubted": passes(2, 5, ["range"]),
        "seen pain": [*pain(8, 30), *acknowledged("pain", "", 29)],
        "seen passes": [*passes(2, 30), *acknowledged("overextension", "lift", 29)],
        "long ago": [*pain(9, 200), *passes(2, 200)],
    }
    with database.writing() as tx:
        connection = tx.connection()
        reflected(connection).drop_all(connection)
        migrations.upgrade_within(connection, "0001")
        tables = reflected(connection).tables
        connection.execute(tables["clinics"].insert().values(id="c", name="", created_at=ago(0)))
        for patient, rows in stories.items():
            write(connection, tables, patient, rows)
    migrations.upgrade(database)
    one_pass(database, utc_now())
    with database.writing() as tx:
        same = ScaleScore(
            patient_id="seen pain", scale="pain", score=7, at=ago(0), created_at=ago(0)
        )
        tx.add(same)
        harm_events.note_pain(tx, same, utc_now())
    one_pass(database, utc_now())
    with database.reading() as tx:
        raised = {a.patient_id: a.message for a in tx.scalars(select(Alert)) if a.is_open}
    assert raised == {
        "swallowed": "Pain reached 10 out of 10.",
        "cleared unseen": "Pain reached 10 out of 10.",
        "doubted": "Lift: 2 movements past the safe limit. The angle is in doubt. "
        "The session's page says why.",
    }
