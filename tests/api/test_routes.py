import re

import pytest
from openapi_spec_validator import validate

from tests.support.clinic import PASSWORD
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


def test_every_route_needs_a_users_token(clinic, device):
    for method, path in every_route(clinic, "x"):
        for token in ("wrong", device["mqtt_password"]):
            response = clinic.http.request(method, path, headers=bearer(token))
            assert response.status_code == 401, path
            assert "token" in response.json()["error"]


@pytest.mark.parametrize("row_id", ["unknown", "%00", "%27%3B--"])
def test_an_unknown_id_is_an_error_with_a_message(clinic, row_id):
    for method, path in every_route(clinic, row_id):
        if row_id in path:
            response = clinic.http.request(method, path, json={})
            assert response.status_code in (404, 422), path
            assert response.json()["error"]


def test_a_token_works_from_signing_in_until_signing_out(clinic):
    clinic.call("POST", "/tokens", {"username": "admin", "password": "no"}, expect=401)
    token = clinic.call("POST", "/tokens", {"username": "admin", "password": PASSWORD})
    clinic.http.headers.update(bearer(token["token"]))
    clinic.call("DELETE", "/tokens/current")
    clinic.call("GET", "/patients", expect=401)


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


def test_a_password_is_shown_once(clinic, device):
    assert device["mqtt_password"] not in clinic.http.get("/api/v1/devices").text


@pytest.mark.parametrize(
    "change",
    [{"time_zone": "Mars/Olympus"}, {"time_zone": "../x"}, {"affected_side": "up"}, {"name": " "},
     {"name": "a\0b"}, {"name": "x" * 201}, {"nmae": "A"}],
)  # fmt: skip
def test_a_wrong_field_is_named(clinic, change):
    assert (
        clinic.call("POST", "/patients", PATIENT | change, expect=422)["fields"].keys()
        == change.keys()
    )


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


def test_the_openapi_document_is_valid_and_lists_the_routes(clinic):
    spec = clinic.get("/openapi.json")
    validate(spec)
    assert "rom_deg" in str(spec["components"])
    assert "requestBody" in spec["paths"]["/api/v1/devices/{device_id}/packets"]["post"]
