"""The network between a board and its broker, which a test can break."""

import select
import socket
import threading
from contextlib import suppress

from homereach.local.ports import HOST


class Relay:
    def __init__(self, to_port):
        self.state = "open"  # or "cut", which ends connections, or "mute", which swallows all
        self._to_port, self._peers, self._stop = to_port, {}, threading.Event()
        self._listener = socket.create_server((HOST, 0))
        self.port = self._listener.getsockname()[1]
        self._thread = threading.Thread(target=self._serve)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        self._close(self._listener, *self._peers)

    def _serve(self):
        while not self._stop.is_set():
            for ready in select.select([self._listener, *self._peers], [], [], 0.01)[0]:
                if ready is self._listener:
                    near, far = ready.accept()[0], socket.create_connection((HOST, self._to_port))
                    for each in (near, far):
                        each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    self._peers |= {near: far, far: near}
                elif ready in self._peers:
                    self._pass_on(ready, self._peers[ready])
            if self.state == "cut":
                self._close(*self._peers)

    def _pass_on(self, source, target):
        with suppress(OSError):
            if data := source.recv(333):  # so that messages come in pieces
                if self.state == "open":
                    target.sendall(data)
                return
        self._close(source, target)

    def _close(self, *sockets):
        for each in sockets:
            self._peers.pop(each, None)
            each.close()
