"""Devices' accounts and topic rules on Mosquitto, through its dynamic-security plugin.

The embedded broker needs none of this, as it reads the database.
"""

import json
import queue
import time
from typing import Any

from homereach.broker.client import Connection, Login
from homereach.errors import HomereachError
from homereach.protocol import topics
from homereach.settings import Settings
from homereach.store.base import new_id

CONTROL_TOPIC = "$CONTROL/dynamic-security/v1"
SHARED_PREFIX = "$share/ingest/"
ANSWER_WAIT_S = 5

Command = dict[str, Any]


class BrokerError(HomereachError):
    """The broker did not answer, or did not do as asked."""


def allow_services(settings: Settings) -> None:
    """The services sign in as the plugin's administrator, who at first may use no topic."""
    role, uplink = "homereach-services", f"{topics.UP}/#"
    rules = [
        _allow("subscribePattern", uplink),
        _allow("subscribePattern", SHARED_PREFIX + uplink),
        _allow("publishClientReceive", uplink),
        _allow("publishClientSend", f"{topics.DOWN}/#"),
    ]
    if settings.mqtt_broker != "mosquitto":
        return
    (found,) = _run(settings, {"command": "getClient", "username": settings.mqtt_username})
    if any(held["rolename"] == role for held in found["data"]["client"]["roles"]):
        return
    _run(settings, {"command": "createRole", "rolename": role, "acls": rules})
    # The plugin disconnects a client whose roles change, so this command gets no answer.
    grant = {"command": "addClientRole", "username": settings.mqtt_username, "rolename": role}
    _run(settings, grant, ends_connection=True)


def add_device(settings: Settings, device_id: str, secret: str) -> None:
    # A role each, since Mosquitto 2.0 cannot put the username into a rule.
    role = _role_of(device_id)
    rules = [
        _allow("publishClientSend", topics.up(device_id, "#")),
        _allow("subscribePattern", topics.down(device_id, "#")),
        _allow("publishClientReceive", topics.down(device_id, "#")),
    ]
    account = {"username": device_id, "password": secret, "roles": [{"rolename": role}]}
    _run(
        settings,
        {"command": "createRole", "rolename": role, "acls": rules},
        {"command": "createClient", **account},
    )


def remove_device(settings: Settings, device_id: str) -> None:
    """This also ends the device's connection."""
    _run(
        settings,
        {"command": "deleteClient", "username": device_id},
        {"command": "deleteRole", "rolename": _role_of(device_id)},
    )


def set_shut_out(settings: Settings, device_id: str, is_shut_out: bool) -> None:
    """Shutting out also ends the device's connection."""
    command = "disableClient" if is_shut_out else "enableClient"
    _run(settings, {"command": command, "username": device_id})


def user_names(settings: Settings) -> set[str]:
    (listed,) = _run(settings, {"command": "listClients"})
    return set(listed["data"]["clients"])


def _role_of(device_id: str) -> str:
    return f"homereach-device-{device_id}"


def _allow(action: str, topic: str) -> dict[str, Any]:
    return {"acltype": action, "topic": topic, "allow": True}


def _run(settings: Settings, *commands: Command, ends_connection: bool = False) -> list[Command]:
    if settings.mqtt_broker != "mosquitto":
        return []
    mark = new_id()  # every administrator hears every answer
    answers: queue.SimpleQueue[list[Command]] = queue.SimpleQueue()

    def hear(topic: str, payload: bytes) -> None:
        responses = json.loads(payload)["responses"]
        if any(response.get("correlationData") == mark for response in responses):
            answers.put(responses)

    where = f"the MQTT broker at {settings.mqtt_host}:{settings.mqtt_port}"
    with Connection(Login.of_service(settings), [f"{CONTROL_TOPIC}/response"], hear) as connection:
        if not connection.ready.wait(ANSWER_WAIT_S):
            raise BrokerError(f"{where} is down, or refuses {settings.mqtt_username}")
        marked = [command | {"correlationData": mark} for command in commands]
        connection.publish(CONTROL_TOPIC, json.dumps({"commands": marked}))
        deadline = time.monotonic() + ANSWER_WAIT_S
        while answers.empty():
            if ends_connection and not connection.ready.is_set():
                return []
            if time.monotonic() > deadline:
                raise BrokerError(f"{where} does not answer; is its dynamic-security plugin on?")
            time.sleep(0.005)
    return _checked(answers.get(), where)


def _checked(responses: list[Command], where: str) -> list[Command]:
    """A repeat of a command that was done is no fault."""
    for response in responses:
        error = response.get("error")
        may_be_gone = response["command"].startswith(("delete", "disable", "enable"))
        done_before = "not found" if may_be_gone else "already exists"
        if error and not error.endswith(done_before):
            raise BrokerError(f"{where} refused {response['command']}: {error}")
    return responses
