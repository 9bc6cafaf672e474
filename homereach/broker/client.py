"""An MQTT connection that comes back by itself."""

import logging
import secrets
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.reasoncodes import ReasonCode

from homereach.settings import Settings

log = logging.getLogger(__name__)

KEEP_ALIVE_S = 30
LONGEST_RECONNECT_WAIT_S = 3


@dataclass(frozen=True)
class Login:
    host: str
    port: int
    username: str
    password: str = field(repr=False)

    @classmethod
    def of_service(cls, settings: Settings) -> Self:
        password = settings.mqtt_password.get_secret_value()
        return cls(settings.mqtt_host, settings.mqtt_port, settings.mqtt_username, password)


class Connection:
    """Relies on the broker for nothing: QoS 0 and no stored session. Receipts do that work.

    The callbacks run on the connection's own thread; `on_ready` after every connect.
    """

    _client_class: type[Client] = Client

    def __init__(
        self,
        login: Login,
        subscriptions: Sequence[str] = (),
        on_message: Callable[[str, bytes], None] = lambda topic, payload: None,
        on_ready: Callable[[], None] = lambda: None,
        last_will: tuple[str, str] | None = None,
    ) -> None:
        self.ready = threading.Event()
        self._login = login
        self._subscriptions = subscriptions
        self._on_message = on_message
        self._on_ready = on_ready
        # Whoever connects with a known client id throws its owner out.
        client_id = f"homereach{secrets.token_hex(7)}"
        self._client = self._client_class(CallbackAPIVersion.VERSION2, client_id)
        self._client.username_pw_set(login.username, login.password)
        self._client.reconnect_delay_set(max_delay=LONGEST_RECONNECT_WAIT_S)
        if last_will:
            self._client.will_set(*last_will)
        # A fault in a callback is then logged, and does not end the thread.
        self._client.suppress_exceptions = True
        self._client.enable_logger(log)
        self._client.on_connect = self._connected
        self._client.on_subscribe = self._subscribed
        self._client.on_disconnect = lambda *_: self.ready.clear()
        self._client.on_message = self._received

    def __enter__(self) -> Self:
        self._client.connect_async(self._login.host, self._login.port, KEEP_ALIVE_S)
        self._client.loop_start()
        return self

    def __exit__(self, *_: object) -> None:
        self._client.disable_logger()  # paho would log the closed socket as an error
        self._client.disconnect()
        self._client.loop_stop()

    def publish(self, topic: str, payload: bytes | str, retain: bool = False) -> bool:
        """False if there is no connection. True does not mean that it arrives."""
        if not self.ready.is_set():
            return False
        sent = self._client.publish(topic, payload, retain=retain)
        return sent.rc == MQTTErrorCode.MQTT_ERR_SUCCESS

    def _connected(
        self, client: Client, userdata: Any, flags: Any, reason: ReasonCode, properties: Any
    ) -> None:
        if reason.is_failure:
            log.error("the MQTT broker refused %s: %s", self._login.username, reason)
        elif self._subscriptions:
            client.subscribe([(topic, 0) for topic in self._subscriptions])
        else:
            self._become_ready()

    def _subscribed(
        self, client: Client, userdata: Any, mid: int, reasons: list[ReasonCode], properties: Any
    ) -> None:
        if any(reason.is_failure for reason in reasons):
            log.error("the MQTT broker refused a subscription to %s", self._subscriptions)
        else:
            self._become_ready()

    def _become_ready(self) -> None:
        self.ready.set()
        self._on_ready()

    def _received(self, client: Client, userdata: Any, message: MQTTMessage) -> None:
        self._on_message(message.topic, bytes(message.payload))
