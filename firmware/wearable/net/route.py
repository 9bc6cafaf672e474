"""The way to the broker: Wi-Fi, its address, the date that TLS needs, and a socket."""

import _thread
import errno
import select
import socket
import ssl
from binascii import a2b_base64

import network
import ntptime
from micropython import const

from wearable.clock import Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_JOIN_MS = const(15_000)
_CONNECT_MS = const(10_000)


class Route:
    def __init__(self, settings: dict[str, Any], clock: Clock) -> None:
        self.socket: Any = None
        self._networks, self._broker, self._clock = settings["wifi"], settings["broker"], clock
        self._radio = network.WLAN(network.STA_IF)
        self._radio.active(True)
        self._tls = None
        if self._broker["ca"]:
            self._tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            self._tls.verify_mode = ssl.CERT_REQUIRED
            self._tls.load_verify_locations(cadata=a2b_base64(self._broker.pop("ca")))
        ntptime.host = settings["ntp_host"]
        self._found: Any = None

    def open(self) -> Iterator[None]:
        """The TLS handshake is left to the first writes."""
        yield from self._join()
        # The one thing that cannot be asked without waiting, so another thread waits.
        self._found = None
        _thread.start_new_thread(self._look_up, ())
        while self._found is None:
            yield
        self._clock.read_calendar()
        if isinstance(self._found, Exception):
            raise OSError(f"{self._broker['host']} is not found: {self._found}")
        yield from self._connect(self._found[0], self._found[-1])
        if self._tls:
            self.socket = self._tls.wrap_socket(
                self.socket, server_hostname=self._broker["host"], do_handshake_on_connect=False
            )
            self.socket.setblocking(False)

    def close(self) -> None:
        closing, self.socket = self.socket, None
        try:
            if closing:
                closing.close()
        except OSError:
            pass

    def _join(self) -> Iterator[None]:
        for each in self._networks:
            if self._radio.isconnected():
                return
            self._radio.disconnect()
            self._radio.connect(each["name"], each["password"])
            until_ms = self._clock.now_ms() + _JOIN_MS
            while not self._radio.isconnected() and self._clock.now_ms() < until_ms:
                yield
        if not self._radio.isconnected():
            self._radio.disconnect()  # or it would go on searching, at the battery's cost
            raise OSError("no Wi-Fi network can be joined")

    def _look_up(self) -> None:
        try:
            if self._tls and not self._clock.is_confirmed:
                ntptime.settime()
        except Exception as error:
            print("no date from", ntptime.host, repr(error))
        try:
            host, port = self._broker["host"], self._broker["port"]
            self._found = socket.getaddrinfo(host, port, socket.AF_INET, socket.SOCK_STREAM)[0]
        except Exception as error:
            self._found = error

    def _connect(self, family: int, address: Any) -> Iterator[None]:
        self.socket = socket.socket(family, socket.SOCK_STREAM)
        self.socket.setblocking(False)
        try:
            self.socket.connect(address)
        except OSError as error:
            if error.errno != errno.EINPROGRESS:
                raise
        poller, until_ms = select.poll(), self._clock.now_ms() + _CONNECT_MS
        poller.register(self.socket, select.POLLOUT)
        while not poller.poll(0):
            if self._clock.now_ms() > until_ms:
                raise OSError("the broker does not answer")
            yield
