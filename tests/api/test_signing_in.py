import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import httpx

from homereach.store import sign_in_limit
from homereach_api.app import create_app
from tests.support.clinic import PASSWORD
from tests.support.everyday import on_sqlite
from tests.support.furnished import all_rows

NEW_PASSWORD = "café with two sugars"


def sign_in(clinic, username="admin", password=PASSWORD):
    return clinic.http.post("/api/v1/tokens", json={"username": username, "password": password})


def token_of(clinic, *sign_in_with):
    return sign_in(clinic, *sign_in_with).json()["token"]


def works(clinic, token):
    return clinic.http.get("/api/v1/me", headers={"Authorization": f"Bearer {token}"}).is_success


@on_sqlite
def test_a_token_works_until_signing_out_or_for_twelve_hours(clinic, time_machine):
    time_machine.move_to(clinic.now)
    left, kept = token_of(clinic, " Admin"), token_of(clinic)
    clinic.http.delete("/api/v1/tokens/current", headers={"Authorization": f"Bearer {left}"})
    time_machine.shift(timedelta(hours=11, minutes=59))
    assert (works(clinic, left), works(clinic, kept)) == (False, True)
    time_machine.shift(60)
    assert not works(clinic, kept)


@on_sqlite
def test_no_secret_is_stored_as_it_is(clinic):
    sign_in(clinic, "typed in the wrong box")
    system = clinic.call("POST", "/system-tokens", {"name": "Billing"})["token"]
    secrets = PASSWORD, token_of(clinic), system, "wrong box"
    stored = str(all_rows(clinic.database))
    assert "$argon2id$" in stored
    assert not [secret for secret in secrets if secret in stored]


def test_guessing_is_slowed_alike_for_a_name_that_exists_and_one_that_does_not(
    clinic, time_machine
):
    def guesses(username):
        answers = [sign_in(clinic, username, "wrong") for _ in range(6)]
        return [(each.status_code, each.text, each.headers.get("Retry-After")) for each in answers]

    time_machine.move_to(clinic.now, tick=False)
    colleague = clinic.as_new("therapist")
    assert (known := guesses("admin")) == guesses("nobody")
    assert [status for status, *_ in known] == [401] * 5 + [429]
    assert sign_in(clinic, "ADMIN").status_code == 429
    assert sign_in(clinic, colleague.username).is_success  # from the same address
    waits_s = []
    for _ in range(7):
        waits_s.append(int(sign_in(clinic).headers["Retry-After"]))
        time_machine.shift(waits_s[-1])
        assert sign_in(clinic, password="wrong").status_code == 401
    assert waits_s == [30, 60, 120, 240, 480, 900, 900]
    time_machine.shift(900)
    assert sign_in(clinic).is_success
    assert guesses("admin") == known


def test_guesses_sent_at_once_to_two_replicas_share_one_limit(clinic):
    apps, together = (
        [clinic.app, create_app(clinic.app.extensions["settings"])],
        threading.Barrier(12),
    )

    def guess(number):
        http = httpx.Client(transport=httpx.WSGITransport(apps[number % 2]))
        together.wait()
        body = {"username": "admin", "password": f"guess {number}"}
        return http.post("http://clinic.test/api/v1/tokens", json=body).status_code

    with ThreadPoolExecutor(12) as pool:
        statuses = sorted(pool.map(guess, range(12)))
    apps[1].extensions["database"].engine.dispose()
    assert statuses == [401] * sign_in_limit.FREE_ATTEMPTS + [429] * 7


@on_sqlite
def test_a_new_password_needs_the_old_one_and_ends_the_other_sign_ins(clinic):
    def change(current, new, expect):
        body = {"current_password": current, "new_password": new}
        return clinic.call("PUT", "/me/password", body, expect)

    elsewhere = token_of(clinic)
    assert change("wrong", NEW_PASSWORD, 422)["fields"].keys() == {"current_password"}
    assert not clinic.get("/audit?kind=change")["items"]
    for weak in ("too short", "ab" * 10):
        assert change(PASSWORD, weak, 422)["fields"].keys() == {"new_password"}
    change(PASSWORD, NEW_PASSWORD, 204)
    assert len(clinic.get("/audit?kind=change")["items"]) == 1
    assert not works(clinic, elsewhere)
    assert sign_in(clinic).status_code == 401
    assert sign_in(clinic, password=NEW_PASSWORD.replace("é", "e\u0301")).is_success


def test_an_admin_adds_resets_and_disables_a_user(clinic):
    new = {"username": "Ann@clinic.example", "display_name": "Ann", "role": "therapist"}
    ann = clinic.call("POST", "/users", new)
    path, token = f"/users/{ann['id']}", token_of(clinic, new["username"], ann["password"])
    assert clinic.call("POST", "/users", new, 409)["fields"].keys() == {"username"}
    assert ann["password"] not in str(clinic.get("/users"))
    for _ in range(5):
        sign_in(clinic, ann["username"], "forgotten")
    clinic.call("PATCH", path, {"password": NEW_PASSWORD})
    assert not works(clinic, token)
    token = token_of(clinic, ann["username"], NEW_PASSWORD)

    assert clinic.call("PATCH", path, {"disabled": True})["disabled"]
    refused = sign_in(clinic, ann["username"], NEW_PASSWORD)
    assert refused.text == sign_in(clinic, "nobody").text
    assert [each["id"] for each in clinic.get("/therapists")["items"]] == [clinic.user_id]
    clinic.call("PATCH", path, {"disabled": False})
    assert not works(clinic, token)
    assert sign_in(clinic, ann["username"], NEW_PASSWORD).is_success


@on_sqlite
def test_a_clinic_keeps_an_admin_and_a_carer_cannot_be_made_one(clinic, patient):
    own = f"/users/{clinic.user_id}"
    clinic.another()
    for change in ({"role": "therapist"}, {"disabled": True}):
        assert clinic.call("PATCH", own, change, 409)["fields"].keys() == change.keys()
    carer = clinic.as_new("carer", patient=patient)
    clinic.call("PATCH", f"/users/{carer.user_id}", {"role": "admin"}, 422)
    clinic.call("PATCH", f"/users/{clinic.as_new('therapist').user_id}", {"role": "admin"})
    clinic.call("PATCH", own, {"role": "therapist"})
    clinic.call("GET", "/users", expect=403)


@on_sqlite
def test_a_systems_token_works_until_it_is_revoked_or_expires(clinic, time_machine):
    time_machine.move_to(clinic.now - timedelta(hours=12))
    revoked, expiring = (
        clinic.call("POST", "/system-tokens", {"name": name, "expires_in_days": 1}) for name in "ab"
    )
    clinic.call("DELETE", f"/system-tokens/{revoked['id']}")
    clinic.call("PATCH", f"/users/{revoked['id']}", {"disabled": False}, 404)
    clinic.call("DELETE", f"/system-tokens/{clinic.user_id}", expect=404)
    assert [each["name"] for each in clinic.get("/system-tokens")["items"]] == ["b"]
    assert (works(clinic, revoked["token"]), works(clinic, expiring["token"])) == (False, True)
    time_machine.shift(timedelta(days=1, seconds=1))
    assert not works(clinic, expiring["token"])
