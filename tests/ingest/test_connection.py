import logging

from homereach.broker.client import Connection, Login
from homereach.local.ports import HOST
from tests.support.servers import Mosquitto


def test_leaving_the_broker_on_purpose_logs_no_error(caplog):
    with Mosquitto() as broker:
        for _ in range(20):
            with Connection(Login(HOST, broker.port, "homereach", broker.password)) as connection:
                assert connection.ready.wait(30)
    assert [each.message for each in caplog.records if each.levelno >= logging.ERROR] == []
