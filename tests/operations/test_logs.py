import json
import logging

from homereach.operations.logs import JsonLines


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
