"""Events, repeats, acknowledgements, time and restarts, in any order, on the real services."""

from contextlib import suppress
from datetime import timedelta

from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from sqlalchemy import select
from sqlalchemy.exc import OperationalError

from homereach.store import work
from homereach.store.batch_work import perform_due
from homereach.store.database import Database
from homereach.store.tables.harm import HarmEvent
from homereach.times import utc_now
from homereach_scoring import reviewing
from tests.support import harm
from tests.support.everyday import on_sqlite

_PAIN = st.tuples(st.just("rate"), st.sampled_from([0, 7, 8, 9, 10]))
HAPPENINGS = st.one_of(
    _PAIN,
    _PAIN.map(tuple),  # twice as likely, as pain has the most rules
    st.tuples(st.just("report"), st.sampled_from(["fall", "pain"])),
    st.tuples(st.just("pass_limit"), st.booleans()),
    st.tuples(st.just("wait"), st.sampled_from([1, 24, 24 * 9])),
)
RESPONSES = st.lists(
    st.sampled_from(
        ["review_and_acknowledge", "review", "acknowledge", "send_all_again", "restart"]
    ),
    max_size=2,
)


class Story:
    """It keeps its own account of the harm that has happened."""

    def __init__(self, clinic, database_url, clock):
        self.clinic, self.database_url, self.clock = clinic, database_url, clock
        self.patient = clinic.new_patient()
        self.sent, self.sessions, self.as_acknowledged = [], [], {}
        self.worst_pain = self.falls = self.passes = 0

    def rate(self, score):
        self.sent.append(("ratings", harm.rate(self.clinic, self.patient, score)))
        self.worst_pain = max(self.worst_pain, score)

    def report(self, kind):
        self.sent.append(("problems", harm.report(self.clinic, self.patient, kind)))
        self.falls += kind == "fall"

    def pass_limit(self, in_a_new_session):
        if in_a_new_session or not self.sessions:
            self.sessions.append([f"session {len(self.sessions)}", utc_now(), 0])
        self.sessions[-1][2] += 1
        self.passes += 1
        harm.measure_passes(self.clinic, self.patient, *self.sessions[-1])

    def wait(self, hours):
        self.clock.shift(timedelta(hours=hours))

    def review(self, handler=reviewing.review, database=None):
        database = database or self.clinic.database
        perform_due(database, work.Kind.REVIEW, handler, utc_now())

    def acknowledge(self):
        """What is open on the screen, without waiting for a review."""
        for alert in self.alerts():
            if not alert["acknowledged_at"]:
                self.clinic.call("POST", f"/alerts/{alert['id']}/acknowledge")
                self.as_acknowledged[alert["id"]] = _gist(alert)

    def review_and_acknowledge(self):
        self.review()
        self.acknowledge()

    def send_all_again(self):
        self.review()
        before = self.alerts()
        for route, body in self.sent:
            self.clinic.call("POST", f"/patients/{self.patient}/{route}", body)
        for session in self.sessions:
            harm.measure_passes(self.clinic, self.patient, *session)
        self.review()
        said = [[(a["id"], a["revision"]) for a in each] for each in (before, self.alerts())]
        assert said[0] == said[1]

    def restart(self):
        """The scoring service dies with its review done and not committed."""

        def dying(*arguments):
            reviewing.review(*arguments)
            raise OperationalError("the connection is lost", None, None)

        database = Database(self.database_url)
        with suppress(OperationalError):
            self.review(dying, database)
        database.engine.dispose()

    def alerts(self):
        return harm.alerts(self.clinic, self.patient)

    def check(self):
        self.review()
        raised = self.alerts()
        assert all(alert["acknowledged_by"] for alert in raised if alert["cleared_at"])
        with self.clinic.database.reading() as tx:
            assert all(tx.scalars(select(HarmEvent.alert_id).filter_by(patient_id=self.patient)))

        def figures(kind, name):
            return [a["evidence"][name] or 0 for a in raised if a["kind"] == kind]

        # Each fall and each pass is in exactly one alert.
        assert sum(figures("problem", "reports")) == self.falls
        assert sum(figures("overextension", "reps")) == self.passes
        assert max(figures("pain", "score"), default=0) == self.worst_pain
        # Nothing got worse in an alert after a person had acknowledged it.
        assert all(
            self.as_acknowledged[a["id"]] == _gist(a) for a in raised if a["acknowledged_at"]
        )


def _gist(alert):
    return [alert["evidence"].get(name) for name in ("score", "reports", "reps")]


@on_sqlite
def test_no_event_ends_without_a_person_and_none_is_raised_twice(
    clinic, database_url, time_machine
):
    @settings(
        max_examples=40, phases=[Phase.generate], suppress_health_check=[HealthCheck.too_slow]
    )
    @given(st.lists(st.tuples(HAPPENINGS, RESPONSES), min_size=4, max_size=8))
    def in_any_order(steps):
        time_machine.move_to(start)
        story = Story(clinic, database_url, time_machine)
        for (name, argument), responses in steps:
            time_machine.shift(timedelta(minutes=2))
            getattr(story, name)(argument)
            for response in responses:
                getattr(story, response)()
        story.check()

    # So far back that the clinic's sign-in outlasts every story.
    start = utc_now() - timedelta(days=200)
    in_any_order()
