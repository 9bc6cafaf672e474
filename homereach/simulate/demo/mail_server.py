"""The demo's mail server. It prints what it is sent, keeps it in a folder, and passes nothing on.

Run as: python -m homereach.simulate.demo.mail_server PORT FOLDER
"""

import signal
import sys
import threading
from email.message import Message
from pathlib import Path

from aiosmtpd.controller import Controller
from aiosmtpd.handlers import Mailbox

from homereach.local.ports import HOST


class _Printing(Mailbox):
    def handle_message(self, message: Message) -> None:
        super().handle_message(message)
        body = message.get_payload(decode=True)
        words = " ".join(body.decode(errors="replace").split()) if isinstance(body, bytes) else ""
        print(f"The demo's mail server has a mail for {message['To']}: {words}", flush=True)


def main(port: int, folder: Path) -> None:
    stop = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    folder.parent.mkdir(parents=True, exist_ok=True)
    server = Controller(_Printing(folder), HOST, port, server_hostname="demo")
    server.start()
    stop.wait()
    server.stop()


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]))
