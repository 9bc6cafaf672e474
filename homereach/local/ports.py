"""Finding ports on the loopback address."""

import random
import socket
from collections.abc import Collection

HOST = "127.0.0.1"
# Below those that the system gives to outgoing connections, which could take one between starts.
_RANGE = range(20_000, 32_768)


def is_free(port: int) -> bool:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError:
            return False
    return True


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        probe.settimeout(1)
        return probe.connect_ex((HOST, port)) == 0


def free_port(preferred: int | None = None, other_than: Collection[int] = ()) -> int:
    port = preferred
    while port is None or port in other_than or not is_free(port):
        port = random.SystemRandom().choice(_RANGE)
    return port
