"""Backs a deployment up, restores it on another, and measures every session again there.

python -m benchmarks.restore [--sessions 20]
"""

import argparse
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tests.support.compose import Deployment
from tests.support.plain_client import PlainClient
from tests.support.recordings import json_session
from tests.support.waiting import eventually


@contextmanager
def restored(site: Deployment) -> Iterator[Deployment]:
    """The first is stopped after its backup. The second has its archive in a folder."""
    status, said = site.run("backup", "/backup")
    assert status == 0, said
    site.down()
    secrets = {name: value for name, value in site.dot_env.items() if "_PASSWORD" in name}
    with Deployment(secrets) as other:
        other.up("postgres")
        status, said = other.run("restore", str(site.folder / "private/backup"))
        assert status == 0, said
        other.up("postgres", "redis", "mosquitto", "migrate", "ingest", "analytics", "api", "proxy")
        other.sign_in(site.access["username"], site.access["password"])
        yield other


def results(site: Deployment, patient: str) -> list[dict]:
    eventually(lambda: {each["status"] for each in site.sessions(patient)} == {"analysed"})
    return [site.get(f"/sessions/{each['id']}") for each in site.sessions(patient)]


def count_differences(site: Deployment, patient: str, before: list[dict]) -> int:
    """Among the sessions as they were restored, and once they are measured from the archive."""
    differences = sum(a != b for a, b in zip(before, results(site, patient), strict=True))
    for session in before:
        site.call("POST", f"/sessions/{session['id']}/recompute")
    for old, new in zip(before, results(site, patient), strict=True):
        is_anew = new["measured_at"] > old["measured_at"]
        differences += not is_anew or new != old | {"measured_at": new["measured_at"]}
    return differences


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sessions", type=int, default=20)
    count = parser.parse_args().sessions
    with Deployment() as site:
        site.up()
        site.add_admin()
        device = site.new_device(patient := site.new_patient())
        for boot in range(1, count + 1):
            with PlainClient(site, device) as wearable:
                wearable.deliver(
                    json_session(boot=boot, utc_ms=int(time.time() - boot * 3600) * 1000)
                )
        eventually(lambda: len(site.sessions(patient)) == count)
        before = results(site, patient)
        with restored(site) as other:
            differences = count_differences(other, patient, before)
    print(f"{differences} differences in {count} sessions")
    return int(differences > 0)


if __name__ == "__main__":
    sys.exit(main())
