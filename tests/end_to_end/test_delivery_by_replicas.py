"""Two scoring services on Mosquitto and PostgreSQL, with a mail server and a push service."""

import subprocess
import sys
from contextlib import ExitStack

import pytest

from homereach.local.ports import HOST
from homereach.store.database import Database
from homereach.times import utc_now
from tests.support import outbox
from tests.support.outbox import add_contact, outcomes, subscribe
from tests.support.plain_client import PlainClient
from tests.support.platform import Platform, environment
from tests.support.receivers import MailServer, WebServer
from tests.support.recordings import event
from tests.support.servers import Mosquitto, Postgres, Redis
from tests.support.waiting import eventually


@pytest.fixture(scope="module")
def platform(tmp_path_factory):
    folder = tmp_path_factory.mktemp("replicas")
    with ExitStack() as running:
        kinds = (Mosquitto, Redis, Postgres, MailServer, WebServer)
        mosquitto, redis, postgres, mail, push = (running.enter_context(kind()) for kind in kinds)
        settings = {
            "HOMEREACH_DATABASE_URL": postgres.new_database(),
            "HOMEREACH_REDIS_URL": redis.url,
            "HOMEREACH_ARCHIVE_URL": str(folder / "archive"),
            "HOMEREACH_MQTT_HOST": HOST,
            "HOMEREACH_MQTT_PORT": str(mosquitto.port),
            "HOMEREACH_MQTT_PASSWORD": mosquitto.password,
            "HOMEREACH_MAIL_URL": mail.url,
            "HOMEREACH_PUSH_ORIGINS": push.origin,
            "HOMEREACH_SEND_TIMEOUT_S": "120",
        }
        platform = running.enter_context(Platform(folder, settings))
        platform.mail, platform.push = mail, push
        platform.database = Database(settings["HOMEREACH_DATABASE_URL"])
        running.callback(platform.database.engine.dispose)

        ready = folder / "replica.ready"
        platform.replica = subprocess.Popen(
            [sys.executable, "-m", "homereach_scoring"],
            env=environment(settings | {"HOMEREACH_READY_FILE": str(ready)}),
        )
        running.callback(platform.replica.wait)
        running.callback(platform.replica.kill)
        eventually(ready.exists)
        yield platform


def remind(platform, patient):
    return outbox.post(platform.database, patient, utc_now())


def is_delivered(platform, message):
    return outbox.stored(platform.database, message).delivered_at


def test_a_cue_is_repeated_under_one_id_until_a_late_wearable_shows_it(platform, patient, device):
    browser = subscribe(platform, patient, platform.push)
    message = remind(platform, patient)
    eventually(lambda: outcomes(platform, message))
    with PlainClient(platform, device) as wearable:
        cue = eventually(lambda: wearable.heard("cue"))[0]
        assert (cue["id"], cue["text"]) == (message, outbox.TEXT)
        wearable.deliver([event(0, "cue_shown", id=message)])
    eventually(lambda: is_delivered(platform, message))
    assert (outcomes(platform, message), browser.posts()) == ([("device", "published")], [])


def test_two_replicas_send_each_message_once(platform):
    patients = [platform.new_patient() for _ in range(20)]
    browsers = [subscribe(platform, patient, platform.push) for patient in patients[:10]]
    for patient in patients[10:]:
        add_contact(platform, patient, f"{patient}@example.test")
    messages = [remind(platform, patient) for patient in patients for _ in range(2)]
    eventually(lambda: all(is_delivered(platform, message) for message in messages))
    assert platform.replica.poll() is None
    assert sorted(push["tag"] for b in browsers for push in b.pushes()) == sorted(messages[:20])
    assert [len(platform.mail.to(f"{each}@example.test")) for each in patients[10:]] == [2] * 10
    assert [len(outcomes(platform, message)) for message in messages] == [1] * 40


def test_a_kill_between_sending_and_recording_gives_a_repeat_that_is_known_as_one(platform):
    ann, bob = platform.new_patient(), platform.new_patient()
    add_contact(platform, ann, "ann@example.test")
    browser = subscribe(platform, bob, platform.push)
    platform.mail.answering.clear()
    platform.push.answering.clear()
    by_mail, by_push = remind(platform, ann), remind(platform, bob)
    eventually(lambda: platform.mail.to("ann@example.test") and browser.posts())

    platform.replica.kill()
    platform.kill_parts("homereach_scoring")  # which `up` starts again
    platform.replica.wait()
    platform.mail.answering.set()
    platform.push.answering.set()
    eventually(lambda: is_delivered(platform, by_mail) and is_delivered(platform, by_push))

    assert outcomes(platform, by_mail) == [("mail", "interrupted"), ("mail", "accepted")]
    assert outcomes(platform, by_push) == [("push", "interrupted"), ("push", "accepted")]
    first, again = platform.mail.to("ann@example.test")
    assert first["Message-ID"] == again["Message-ID"]
    assert [post.headers["Topic"] for post in browser.posts()] == [by_push] * 2
    assert [push["tag"] for push in browser.pushes()] == [by_push] * 2
