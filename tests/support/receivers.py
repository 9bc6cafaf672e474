"""A mail server and a push service on loopback, which keep what they are sent."""

import asyncio
import json
import os
import threading
from base64 import urlsafe_b64encode
from dataclasses import dataclass
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import http_ece
from aiosmtpd.controller import Controller
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from homereach.local import ports


class MailServer:
    """While `answering` is clear it keeps a mail but does not say so."""

    def __init__(self, **options):
        self.mails, self.refusals = [], {}
        self.answering = threading.Event()
        self.answering.set()
        self.port = ports.free_port()
        self.url = f"mailto://{ports.HOST}:{self.port}?from=care@clinic.test"
        self._controller = Controller(self, ports.HOST, self.port, server_hostname="mx", **options)

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *_):
        self.answering.set()
        self._controller.stop()

    def to(self, address):
        return [mail for recipients, mail in list(self.mails) if address in recipients]

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refusals:
            return f"{self.refusals[address]} no mail for {address}"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        mail = message_from_bytes(envelope.content, policy=policy.default)
        self.mails.append((envelope.rcpt_tos, mail))
        while not self.answering.is_set():
            await asyncio.sleep(0.02)
        return "250 OK"


@dataclass
class Post:
    path: str
    headers: object
    body: bytes


class WebServer:
    """Stands for a push service, or a gateway for text messages."""

    def __init__(self):
        self.posts, self.answers = [], {}
        self.answering = threading.Event()
        self.answering.set()
        server = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                server.posts.append(Post(self.path, self.headers, body))
                server.answering.wait()
                status, headers = server.answers.get(self.path, (201, {}))
                self.send_response(status)
                for header in headers.items():
                    self.send_header(*header)
                self.end_headers()

            do_GET = do_POST

            def log_message(self, *_):
                pass

        self._http = ThreadingHTTPServer((ports.HOST, 0), Handler)
        self._http.handle_error = lambda *_: None  # senders are killed on purpose
        self.host = f"{ports.HOST}:{self._http.server_port}"
        self.origin = f"http://{self.host}"

    def __enter__(self):
        threading.Thread(target=self._http.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.answering.set()
        self._http.shutdown()
        self._http.server_close()


class Browser:
    """The holder of one subscription's private key."""

    def __init__(self, service):
        self._service, self._path = service, f"/push/{os.urandom(8).hex()}"
        self._key, self._secret = ec.generate_private_key(ec.SECP256R1()), os.urandom(16)
        point = self._key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        self.subscription = {
            "endpoint": service.origin + self._path,
            "expirationTime": None,
            "keys": {"p256dh": _base64(point), "auth": _base64(self._secret)},
        }

    def answer(self, status, headers=None):
        self._service.answers[self._path] = status, headers or {}

    def posts(self):
        return [post for post in list(self._service.posts) if post.path == self._path]

    def pushes(self):
        keys = {"private_key": self._key, "auth_secret": self._secret}
        return [json.loads(http_ece.decrypt(post.body, **keys)) for post in self.posts()]


def _base64(raw):
    return urlsafe_b64encode(raw).rstrip(b"=").decode()
