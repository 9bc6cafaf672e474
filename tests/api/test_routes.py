import re

import pytest
from openapi_spec_validator import validate

from tests.support.everyday import on_sqlite
from tests.support.recordings import event

OPEN_ROUTES = {"/api/v1/openapi.json", "/api/v1/health", "/api/v1/tokens"}
PATIENT = {"name": "A", "affected_side": "left", "time_zone": "UTC"}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def every_route(clinic, row_id):
    for rule in clinic.app.url_map.iter_rules():
        if rule.rule.startswith("/api/") and rule.rule not in OPEN_ROUTES:
            for method in rule.methods - {"HEAD", "OPTIONS"}:
                yield method, re.sub("<.*?>", row_id, rule.rule)


@pytest.mark.parametrize("row_id", ["unknown", "%00", "%27%3B--"])
def test_an_unknown_id_is_an_error_with_a_message(clinic, row_id):
    for method, path in every_route(clinic, row_id):
        if row_id in path:
            response = clinic.http.request(method, path, json={})
            assert response.status_code == 404 or "/motions/" in path, path
            assert response.json()["error"]


def test_a_device_may_send_its_own_packets_only(clinic, patient, device):
    other = clinic.new_device(patient)
    clinic.http.headers.update(bearer(device["mqtt_password"]))
    answer = clinic.call(
        "POST", f"/devices/{device['id']}/packets", [event(0), 5, {"seq": 1}, event(1, t_us=-1)]
    )
    (receipt,) = answer["items"]
    assert (receipt["stored"], receipt["refused"][0]["seq"]) == ([[0, 0]], 1)
    assert answer["unnumbered"] == [1, 2]
    clinic.call("POST", f"/devices/{other['id']}/packets", [], expect=401)


@on_sqlite
def test_a_password_is_shown_once(clinic, device):
    assert device["mqtt_password"] not in clinic.http.get("/api/v1/devices").text


@on_sqlite
@pytest.mark.parametrize(
    "change",
    [{"time_zone": "Mars/Olympus"}, {"time_zone": "../x"}, {"affected_side": "up"}, {"name": " "},
     {"name": "a\0b"}, {"name": "x" * 201}, {"nmae": "A"}, {"enrolled_on": "2999-01-01"},
     {"tags": ["x"] * 21}],
)  # fmt: skip
def test_a_wrong_field_is_named(clinic, change):
    assert (
        clinic.call("POST", "/patients", PATIENT | change, expect=422)["fields"].keys()
        == change.keys()
    )


@on_sqlite
@pytest.mark.parametrize("body", [b"", b"{", b"[" * 100_000, b'{"name": "\\ud800"}', b"\xff", b"3"])
def test_a_body_that_is_not_the_expected_json_is_refused(clinic, device, body):
    for path in ("patients", f"devices/{device['id']}/packets"):
        response = clinic.http.post(f"/api/v1/{path}", content=body)
        assert response.status_code in (400, 422)
        assert response.json()["error"]


def test_pages_hold_every_item_once_in_order(clinic):
    names = ["ann", "Bob", "Bob", "Bob", "Zoë'); DROP TABLE patients"]
    ids = {clinic.new_patient(name=name) for name in reversed(names)}
    items, path = [], "/api/v1/patients?limit=2"
    while path:
        page = clinic.http.get(path).json()
        items, path = items + page["items"], page["next"]
    assert [item["name"] for item in items] == names
    assert {item["id"] for item in items} == ids


@on_sqlite
def test_the_openapi_document_is_valid_and_lists_the_routes(clinic):
    spec = clinic.get("/openapi.json")
    validate(spec)
    assert "rom_deg" in str(spec["components"])
    assert "requestBody" in spec["paths"]["/api/v1/devices/{device_id}/packets"]["post"]


@on_sqlite
def test_every_error_has_the_one_form(clinic, patient, device, monkeypatch):
    def error(status, method, path, **options):
        response = clinic.http.request(method, f"/api/v1{path}", **options)
        assert response.status_code == status
        assert response.json().keys() <= {"error", "fields"}
        return response.json()

    assert "no such route" in error(404, "GET", "/nowhere")["error"]
    assert "method" in error(405, "PUT", "/patients")["error"]
    assert "1 MiB" in error(413, "POST", "/tokens", content=b" " * (1 << 20) + b"{}")["error"]
    packets = f"/devices/{device['id']}/packets"
    assert clinic.http.post(f"/api/v1{packets}", content=b" " * (2 << 20) + b"[]").is_success
    assert "32 MiB" in error(413, "POST", packets, content=b" " * (33 << 20))["error"]
    assert error(422, "GET", "/patients?limit=501")["fields"].keys() == {"limit"}
    assert error(422, "GET", "/patients?after=x")["fields"].keys() == {"after"}
    monkeypatch.setattr("homereach.store.care.plans", lambda *_: {}["a private matter"])
    assert "private" not in error(500, "GET", f"/patients/{patient}")["error"]


def test_a_patient_has_a_therapist_a_diagnosis_tags_and_a_date_of_enrolment(clinic):
    therapist = clinic.as_new("therapist")
    about = {
        "diagnosis": "Stroke",
        "tags": ["Hand", " hand ", "Study"],
        "enrolled_on": "2024-02-29",
    }
    path = f"/patients/{therapist.new_patient(**about)}"
    expected = about | {"tags": ["Hand", "Study"], "therapist_name": "Test therapist"}
    assert clinic.get(path).items() >= expected.items()
    changed = clinic.call("PATCH", path, {"diagnosis": None, "therapist_id": None, "tags": None})
    assert changed.items() >= (expected | {"diagnosis": None, "therapist_name": None}).items()
