import json
import logging
import subprocess
import sys

from homereach.operations.logs import JsonLines

AT_DEBUG = """
import logging
from homereach.operations import logs
logs.set_up("DEBUG", as_json=True)

from matplotlib.figure import Figure
import io, requests
from homereach_api.exports.report.paper import Paper
from tests.support.receivers import WebServer

paper = Paper("Zoë 王", "A caution")
paper.say("Zoë 王")
paper.output()
figure = Figure()
figure.suptitle("王")
figure.savefig(io.BytesIO())
with WebServer() as server, requests.Session() as session:
    session.trust_env = False
    session.post(f"{server.origin}/push/address")
for name in ("homereach.store.work", "homereach_api.errors"):
    logging.getLogger(name).debug("our own")
"""


def test_even_at_debug_no_library_tells_the_names_and_addresses_that_it_handles():
    done = subprocess.run(
        [sys.executable, "-c", AT_DEBUG], capture_output=True, text=True, check=True
    )
    assert [json.loads(line)["message"] for line in done.stderr.splitlines()] == ["our own"] * 2


def test_a_line_holds_no_login_and_no_value_of_a_row():
    try:
        float("Ada Demo")
    except ValueError as error:
        cause = "redis://:secret@host failed\nDETAIL: Key (name)=(Ada Demo)"
        details = (ValueError, error, error.__traceback__)
    record = logging.LogRecord("work", logging.ERROR, "", 0, "away: %s", (cause,), details)
    line = JsonLines().format(record)
    assert ("Ada" in line, "secret" in line) == (False, False)
    found = json.loads(line)
    assert (found["message"], found["exception"]) == ("away: redis://host failed", "ValueError")
    assert "test_logs.py:" in found["stack"][0]
