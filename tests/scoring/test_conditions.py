from homereach.outcomes.alerts import Signs, findings
from homereach.outcomes.facts import Facts
from homereach.times import utc_now
from homereach_scoring import alerting
from tests.support.everyday import on_sqlite


@on_sqlite
def test_an_acknowledged_decline_opens_again_only_if_it_deepens_and_clears_itself(clinic, patient):
    def after(change_deg):
        now, signs = utc_now(), Signs(declines={"lift": (change_deg, 10)} if change_deg else {})
        with clinic.database.writing() as tx:
            own = alerting.read(tx, [patient], now)[patient]
            own.update(findings(Facts(now.date()), signs, now), [])
        return clinic.get("/alerts")["items"]

    after(-11)
    (alert,) = after(-14)
    clinic.call("POST", f"/alerts/{alert['id']}/acknowledge")
    for wavering_deg in (-19, -12, -23):
        assert after(wavering_deg)[0]["acknowledged_at"]
    (deeper,) = after(-25)
    assert (deeper["acknowledged_at"], deeper["urgent"]) == (None, False)
    assert after(None) == []
