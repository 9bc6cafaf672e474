"""The log as the other services write it: a JSON object a line, with nothing of a patient."""

import json
import logging
import traceback
from datetime import UTC, datetime


def write_as_json() -> None:
    # Streamlit and uvicorn each install handlers of their own, and again whenever they are
    # configured, so a formatter that was set here would not last.
    logging.Handler.format = _json_line  # type: ignore[method-assign, assignment]
    logging.basicConfig()
    logging.captureWarnings(True)


def _json_line(_: logging.Handler, record: logging.LogRecord) -> str:
    """An exception gives its type and its place. Its message may quote the page, so is left."""
    line: dict[str, object] = {
        "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
        "level": record.levelname.lower(),
        "logger": record.name,
        "message": record.getMessage(),
    }
    if record.exc_info and (error := record.exc_info[1]):
        frames = traceback.extract_tb(error.__traceback__)
        line["exception"] = type(error).__name__
        line["stack"] = [f"{each.filename}:{each.lineno} {each.name}" for each in frames]
    return json.dumps(line)
