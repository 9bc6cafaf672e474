import pytest
from typer.testing import CliRunner

from homereach.cli.main import app
from homereach.errors import HomereachError
from homereach.local import first_accounts
from homereach.local.data_dir import Installation
from homereach.store import credentials
from tests.support.everyday import on_sqlite

pytestmark = on_sqlite
CHOSEN = "chosen by the operator"


@pytest.fixture
def run(database_url, clinic):
    def run(*words, typed=None):
        settings = {"HOMEREACH_DATABASE_URL": database_url}
        done = CliRunner().invoke(app, words, typed, settings, catch_exceptions=False)
        return done.output.split()[-1]

    return run


def sign_in(clinic, username, password):
    return clinic.http.post("/api/v1/tokens", json={"username": username, "password": password})


def test_a_clinic_and_its_admin_are_made_and_the_password_reset(clinic, patient, run):
    password = run("add-clinic", "North", "--admin", "Nora")
    token = sign_in(clinic, "nora", password).json()["token"]
    clinic.http.headers["Authorization"] = f"Bearer {token}"
    assert clinic.get("/me").items() >= {"role": "admin", "clinic_name": "North"}.items()
    assert clinic.get("/patients")["items"] == []
    assert clinic.get("/audit")["items"][-1]["user_name"] == "The command line"

    run("reset-password", "NORA", "--ask-password", typed=f"{CHOSEN}\n")
    clinic.call("GET", "/me", expect=401)
    assert [sign_in(clinic, "nora", each).status_code for each in (password, CHOSEN)] == [401, 201]


def test_what_is_wrong_is_named_and_nothing_is_half_made(run):
    for words, cause in {
        ("add-clinic", "North", "--admin", "admin"): "admin is taken",
        ("add-clinic", "Test clinic", "--admin", "nora"): "named Test clinic already",
        ("add-clinic", " ", "--admin", "nora"): "clinic's name",
        ("add-clinic", "North", "--admin", "no ra"): "user name must",
        ("add-clinic", "North", "--admin", "nora", "--ask-password"): "password must",
        ("reset-password", "nora"): "nobody has",
    }.items():
        with pytest.raises(HomereachError, match=cause):
            run(*words, typed="short\n")
    run("add-clinic", "North", "--admin", "nora")


def test_a_restart_keeps_a_password_that_was_chosen_and_replaces_a_revoked_token(clinic, run):
    installation = Installation()
    first_accounts.prepare(clinic.database, installation, "Unused")
    assert (installation.username, installation.password) == ("admin", None)
    first = installation.token
    run("reset-password", "admin", "--ask-password", typed=CHOSEN)
    first_accounts.prepare(clinic.database, installation, "Unused")
    assert installation.token == first

    token = sign_in(clinic, "admin", CHOSEN).json()["token"]
    clinic.http.headers["Authorization"] = f"Bearer {token}"
    (programs,) = clinic.get("/system-tokens")["items"]
    clinic.call("DELETE", f"/system-tokens/{programs['id']}")
    first_accounts.prepare(clinic.database, installation, "Unused")
    with clinic.database.reading() as tx:
        holders = [credentials.token_holder(tx, t, clinic.now) for t in (first, installation.token)]
    assert [bool(holder) for holder in holders] == [False, True]


def test_a_misspelt_data_folder_is_not_made_for_a_reset(tmp_path, database_url):
    words = ["reset-password", "admin", "--data-dir", str(tmp_path / "misspelt")]
    assert "not a data folder" in str(CliRunner().invoke(app, words).exception)
    assert not (tmp_path / "misspelt").exists()
