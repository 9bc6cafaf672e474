from datetime import timedelta


def test_a_weeks_faults_are_counted_by_kind_with_the_last_ones_words(clinic, patient, device):
    def report(boot, days_ago, event, **fields):
        utc_ms = int((clinic.now - timedelta(days_ago)).timestamp() * 1000)
        packet = {"boot": boot, "seq": 0, "t_us": 0, "utc_ms": utc_ms, "event": event}
        clinic.send(device, [packet | fields])

    sound = clinic.new_device(patient)
    report(1, 1, "sensor_fault", place="hand", reason="ENODEV")
    report(2, 2, "sensor_fault", place="forearm", reason="ETIMEDOUT")
    report(3, 8, "sensor_fault")
    report(4, 8, "spool_fault")
    report(5, 1, "dropped", place=["not text"], reason=7)
    report(6, 1, "clock_set")
    clinic.work()
    faults = {each["id"]: each["faults"] for each in clinic.get("/devices")["items"]}
    assert faults[sound["id"]] == []
    assert [(f["event"], f["reports"], f["place"], f["reason"]) for f in faults[device["id"]]] == [
        ("dropped", 1, None, None),
        ("sensor_fault", 2, "hand", "ENODEV"),
    ]
