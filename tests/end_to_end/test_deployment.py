import json
import re
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks import restore
from tests.support.compose import ROOT, SERVICES, Deployment
from tests.support.plain_client import PlainClient
from tests.support.recordings import json_session
from tests.support.screens import sign_in
from tests.support.servers import S3
from tests.support.waiting import eventually

NAME = "Quirina Unmistakable"
OWN_SERVICES = ("ingest", "analytics", "coach", "scoring", "api")


def tool(name, *words):
    command = [Path(sys.executable).with_name(name), *words]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_files_are_valid_and_publish_only_what_has_tls():
    files = ("docker-compose.yml", "deploy/private-network.yml")
    tool("check-jsonschema", "--builtin-schema", "vendor.compose-spec", *files)
    tool("hadolint", "deploy/Dockerfile")
    published = [port for service in SERVICES.values() for port in service.get("ports", ())]
    assert sorted(published) == ["443:8443", "8883:8883"]
    for name, service in SERVICES.items():
        assert "build" in service or re.search(r":v?\d+\.\d+", service["image"]), name
        assert service["restart"] == "no" or "healthcheck" in service, name


@pytest.fixture(scope="module")
def deployed():
    """With two replicas of ingest and the archive on S3; one session has been measured."""
    with S3() as s3, Deployment(s3.new_bucket()) as site:
        site.up(ingest=2)
        site.add_admin()
        site.patient = site.new_patient(name=NAME)
        site.device = site.new_device(site.patient)
        with PlainClient(site, site.device) as wearable:
            wearable.deliver(json_session(utc_ms=int(time.time() * 1000)))
        eventually(lambda: [each["reps"] for each in site.sessions(site.patient)] == [20])
        yield site
        site.print_logs()


def test_dashboard_api_and_app_share_one_origin(deployed, browser):
    assert "<title>" in deployed.http.get("/app/").raise_for_status().text
    page = browser.new_page(ignore_https_errors=True)  # httpx has checked the certificate
    with page.expect_response("**/cookie", timeout=60_000):
        sign_in(page, deployed)
    expect(page.get_by_text(NAME)).to_be_visible()
    (cookie,) = (each for each in page.context.cookies() if each["name"].startswith("homereach"))
    assert cookie["secure"]
    page.close()


def test_live_events_are_not_held_back_by_the_proxy(deployed):
    route = f"/api/v1/patients/{deployed.patient}/live"
    # A stream lasts a minute, so one that was held until its end would time out.
    asking = {"headers": {"Accept": "text/event-stream"}, "timeout": 30}
    with deployed.http.stream("GET", route, **asking) as events:
        assert events.headers["content-type"].startswith("text/event-stream")
        assert next(events.iter_bytes()).startswith(b"data: ")


def test_both_replicas_store_packets_and_every_alert_has_its_metric(deployed):
    stored = r"(?m)^homereach_packets_stored_total (.*)"
    counts = [float(re.search(stored, deployed.metrics("ingest", n))[1]) for n in range(2)]
    assert min(counts) > 0
    assert sum(counts) == len(json_session())
    served = "".join(map(deployed.metrics, OWN_SERVICES))
    used = set(re.findall(r"homereach_\w+", (ROOT / "deploy/prometheus/alerts.yml").read_text()))
    assert [name for name in used if not re.search(rf"\b{name}\b", served)] == []


def test_set_up_does_not_replace_the_secrets(deployed):
    before = (deployed.folder / ".env").read_text()
    again = subprocess.run([deployed.folder / "deploy/setup", "x.example"], capture_output=True)
    assert (again.returncode, (deployed.folder / ".env").read_text()) == (1, before)


def test_the_doctor_names_a_server_that_is_down_and_the_logs_tell_no_secret(deployed):
    status, said = deployed.run("doctor", "--deep")
    assert (status, "all 1 files are whole" in said) == (0, True), said
    deployed.processes.pop(("redis", 0)).kill()
    status, said = deployed.run("doctor")
    assert (status, re.findall(r"FAULT (.*?):", said)) == (1, ["Redis"])
    deployed.up("redis")

    logs = deployed.logs()
    own = [line for name in OWN_SERVICES for line in logs[f"{name}-0"].splitlines()]
    assert any("redis" in json.loads(line)["message"].lower() for line in own)
    assert all(json.loads(line)["level"] for line in own)
    secrets = [value for name, value in deployed.dot_env.items() if name.endswith("_PASSWORD")]
    secrets += [NAME, deployed.access["password"], deployed.device["mqtt_password"]]
    assert [each for each in secrets if each in said + "".join(logs.values())] == []


def test_a_backup_restored_on_another_server_gives_the_same_results(deployed):
    before = restore.results(deployed, deployed.patient)
    with restore.restored(deployed) as other:
        assert restore.count_differences(other, deployed.patient, before) == 0
        with PlainClient(other, deployed.device) as wearable:
            wearable.deliver(json_session(boot=8)[:2])
