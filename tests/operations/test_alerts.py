"""The shipped rules, evaluated by Prometheus's own promtool."""

import json
import subprocess
from pathlib import Path

import pytest
import yaml

from tests.support.servers import program

FOLDER = Path(__file__).parents[2] / "deploy/prometheus"
SERVICES = ("ingest", "analytics", "coach", "scoring", "api")
STORED = "homereach_packets_stored_total"
FAILED = 'homereach_deliveries{channel="mail",outcome="failed"}'
# Each is its first value, and what it gains in a minute.
HEALTHY = {f'up{{job="homereach",service="{name}"}}': "1+0" for name in SERVICES} | {
    "homereach_database_up": "1+0",
    "homereach_broker_up": "1+0",
    STORED: "0+1000",
    "homereach_packets_refused_total": "0+1",
    "homereach_packets_turned_away_total": "0+0",
    "homereach_ingest_lag_seconds_sum": "0+1",
    "homereach_ingest_lag_seconds_count": "0+100",
    'homereach_work_age_seconds{kind="send"}': "2+0",
    'homereach_work_failing{kind="send"}': "0+0",
}
SILENT = {STORED: "0+0", "homereach_packets_refused_total": "0+0"}
CASES = [
    (None, {}, 30),
    ("ServiceDown", {'up{job="homereach",service="coach"}': "0+0"}, 30),
    (None, {'up{job="homereach",service="ingest",instance="second"}': "0+0"}, 30),
    ("DatabaseDown", {"homereach_database_up": "0+0"}, 30),
    ("BrokerDown", {"homereach_broker_up": "0+0"}, 30),
    (None, SILENT, 2 * 60),
    ("NoPackets", SILENT, 26 * 60),
    ("PacketsRefused", {"homereach_packets_refused_total": "0+20"}, 30),
    ("IngestBehind", {"homereach_ingest_lag_seconds_sum": "0+1100"}, 30),
    ("IngestBehind", {"homereach_packets_turned_away_total": "0+1"}, 30),
    ("DeviceFlooding", {"homereach_devices_shut_out_total": "0+1"}, 30),
    ("WorkBehind", {'homereach_work_age_seconds{kind="send"}': "0+60"}, 30),
    ("WorkFailing", {'homereach_work_failing{kind="send"}': "1+0"}, 30),
    ("DeliveriesFailing", {FAILED: "6+0"}, 30),
    (None, {FAILED: "6+0", FAILED.replace("failed", "accepted"): "1+0"}, 30),
]


def promtool(*words):
    done = subprocess.run([program("promtool"), *words], capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def test_the_configuration_is_valid_and_every_alert_has_a_case():
    status, said = promtool("check", "config", FOLDER / "prometheus.yml")
    assert status == 0, said
    (group,) = yaml.safe_load((FOLDER / "alerts.yml").read_text())["groups"]
    assert {rule["alert"] for rule in group["rules"]} == {alert for alert, *_ in CASES if alert}


@pytest.mark.parametrize(("alert", "changes", "minutes"), CASES)
def test_a_fault_raises_its_alert_and_no_other(tmp_path, alert, changes, minutes):
    series = [{"series": k, "values": f"{v}x{minutes}"} for k, v in (HEALTHY | changes).items()]
    firing = {
        "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
        "eval_time": f"{minutes}m",
        "exp_samples": [{"labels": f'{{alertname="{alert}"}}', "value": 1}] if alert else [],
    }
    case = {"interval": "1m", "input_series": series, "promql_expr_test": [firing]}
    file = tmp_path / "case.json"
    file.write_text(json.dumps({"rule_files": [str(FOLDER / "alerts.yml")], "tests": [case]}))
    status, said = promtool("test", "rules", file)
    assert status == 0, said
