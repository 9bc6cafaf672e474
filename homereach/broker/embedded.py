"""The broker of `homereach up`: amqtt, with devices' credentials read from the database.

amqtt's plugins cannot keep one device from another's messages, so this overrides its methods.
"""

import asyncio
import hmac
import logging
import threading
from typing import Any

from amqtt.adapters import ReaderAdapter, StreamReaderAdapter, StreamWriterAdapter, WriterAdapter
from amqtt.broker import Broker
from amqtt.contexts import Action
from amqtt.errors import AMQTTError, BrokerError, MQTTError, NoDataError
from amqtt.mqtt.protocol.broker_handler import BrokerProtocolHandler
from amqtt.session import Session
from sqlalchemy import select

from homereach import service
from homereach.errors import HomereachError
from homereach.protocol import topics
from homereach.protocol.packet import MAX_PACKET_BYTES
from homereach.settings import Settings
from homereach.store.base import new_id
from homereach.store.credentials import is_device_secret
from homereach.store.database import Database
from homereach.store.tables import Device

REVOCATION_CHECK_S = 0.5
LARGEST_MESSAGE_BYTES = 2 * MAX_PACKET_BYTES  # as in the deployment's Mosquitto


class _LimitedReader(StreamReaderAdapter):
    async def read(self, n: int = -1) -> bytes:
        if n > LARGEST_MESSAGE_BYTES:
            raise ConnectionAbortedError(f"a message of {n} bytes is over the limit")
        return await super().read(n)


class EmbeddedBroker(Broker):
    def __init__(self, settings: Settings) -> None:
        listener = {"type": "tcp", "bind": f"{settings.mqtt_host}:{settings.mqtt_port}"}
        # With no plugin named, amqtt loads its defaults, which let anyone in.
        plugins: dict[str, Any] = {"amqtt.plugins.base.BasePlugin": {}}
        super().__init__({"listeners": {"default": listener}, "plugins": plugins})
        self._settings = settings
        self._database = Database(settings.database_url.get_secret_value())

    async def disconnect_revoked(self) -> None:
        revoked = await asyncio.to_thread(self._revoked_devices)
        for session, handler in list(self._sessions.values()):
            if session.username in revoked and session.transitions.is_connected():
                await handler.handle_connection_closed()

    async def stream_connected(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, listener_name: str
    ) -> None:
        await self.external_connected(
            _LimitedReader(reader), StreamWriterAdapter(writer), listener_name
        )

    async def _initialize_client_session(
        self, reader: ReaderAdapter, writer: WriterAdapter, remote_address: str, remote_port: int
    ) -> tuple[BrokerProtocolHandler, Session]:
        """Always a new session: amqtt hands over an old one before it checks the password."""
        try:
            handler, session = await BrokerProtocolHandler.init_from_connect(
                reader, writer, self.plugins_manager
            )
        except (AMQTTError, MQTTError, NoDataError):
            await writer.close()
            raise
        session.client_id, session.clean_session, session.parent = new_id(), True, 0
        if not await self._topic_filtering(session, session.will_topic or "", Action.PUBLISH):
            session.will_flag = False
        return handler, session

    async def _authenticate(self, session: Session, _: object) -> bool:
        username, password = session.username or "", session.password or ""
        if username == self._settings.mqtt_username:
            expected = self._settings.mqtt_password.get_secret_value()
            return hmac.compare_digest(password.encode(), expected.encode())
        return await asyncio.to_thread(self._is_device, username, password)

    async def _handle_client_session(
        self, reader: ReaderAdapter, writer: WriterAdapter, client_session: Session, *rest: Any
    ) -> None:
        """amqtt drops what a client sent just before it left, and then keeps its session."""
        try:
            await super()._handle_client_session(reader, writer, client_session, *rest)
        finally:
            while not client_session.delivered_message_queue.empty():
                message = client_session.delivered_message_queue.get_nowait()
                if await self._topic_filtering(client_session, message.topic, Action.PUBLISH):
                    await self._broadcast_message(client_session, message.topic, message.data)
            await self._del_all_subscriptions(client_session)
            self._sessions.pop(client_session.client_id or "", None)

    async def _topic_filtering(self, session: Session, topic: str, action: Action) -> bool:
        if session.username == self._settings.mqtt_username:
            return True
        allowed = topics.may_publish if action == Action.PUBLISH else topics.may_subscribe
        return allowed(session.username or "", topic)

    async def _publish_retained_messages_for_subscription(
        self, subscription: tuple[str, int], session: Session
    ) -> None:
        """amqtt calls this for everyone's subscriptions whenever a client connects."""
        subscribers = self._subscriptions.get(subscription[0], [])
        if any(subscriber is session for subscriber, _ in subscribers):
            await super()._publish_retained_messages_for_subscription(subscription, session)

    def _is_device(self, device_id: str, secret: str) -> bool:
        with self._database.reading() as tx:
            return is_device_secret(tx, device_id, secret)

    def _revoked_devices(self) -> set[str]:
        with self._database.reading() as tx:
            return set(tx.scalars(select(Device.id).where(Device.revoked_at.is_not(None))))


async def _run(settings: Settings, stop: threading.Event) -> None:
    broker = EmbeddedBroker(settings)
    try:
        await broker.start()
    except BrokerError as error:
        raise HomereachError(f"cannot listen on port {settings.mqtt_port}: {error}") from None
    service.announce_ready(settings)
    while not stop.is_set():
        await asyncio.sleep(REVOCATION_CHECK_S)
        await broker.disconnect_revoked()
    await broker.shutdown()


def serve(settings: Settings, stop: threading.Event) -> None:
    for name in ("amqtt", "transitions"):
        logging.getLogger(name).setLevel(logging.ERROR)
    asyncio.run(_run(settings, stop))


if __name__ == "__main__":
    service.run(serve)
