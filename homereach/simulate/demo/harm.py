"""The demo clinic's safety settings, and a patient's report of strong pain. All is made up."""

from pathlib import Path

import httpx

from homereach.local.data_dir import Access
from homereach.simulate.demo import accounts
from homereach.simulate.demo.enrolment import call_api, client
from homereach.times import utc_now

IN_PAIN, EXERCISE, SCORE = "Hana Demo", "drinking", 8
SETTINGS = {
    "telephone": "+1 202 555 0100",  # from the range that is kept for fiction
    "advice": "Demo advice: rest your arm for today. Call us if the pain has not eased by tonight.",
    "stop_rules": {"rest": "next_day"},
    "second_person_after_min": 5,
}


def set_up(access: Access, folder: Path) -> None:
    """Once, after the patients have their therapists."""
    if (mark := folder / "harm.done").exists():
        return
    mark.touch()
    with client(access) as api:
        call_api(api, "PUT", "/clinic/settings", **SETTINGS)
        users = {
            each["username"]: each for each in call_api(api, "GET", "/users?limit=500")["items"]
        }
        # The admin is last, or they would be told of alerts whose therapist has no address yet.
        for username in filter(users.__contains__, (*accounts.THERAPISTS, access.username)):
            contact = {"address": f"{username}@demo.example", "user_id": users[username]["id"]}
            call_api(api, "POST", "/staff-contacts", channel="mail", **contact)
        for patient in call_api(api, "GET", "/patients?limit=500")["items"]:
            if patient["simulated"] and patient["name"] == IN_PAIN:
                _report_pain(api, f"/patients/{patient['id']}")


def _report_pain(api: httpx.Client, path: str) -> None:
    """With the requests that the patient's app makes."""
    secret = call_api(api, "POST", f"{path}/links", consent=False)["url"].partition("#link=")[2]
    token = call_api(api, "POST", "/link-sign-ins", secret=secret)["token"]
    api.headers["Authorization"] = f"Bearer {token}"
    about = {"at": utc_now().isoformat(), "exercise": EXERCISE}
    call_api(api, "POST", f"{path}/problems", kind="pain", **about)
    call_api(api, "POST", f"{path}/ratings", scale="pain", score=SCORE, **about)
