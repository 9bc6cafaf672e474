"""One JSON object a line, with nothing of a patient and no secret."""

import json
import logging
import re
import traceback
from datetime import UTC, datetime

PLAIN = "%(asctime)s %(levelname)s %(name)s: %(message)s"
_LOGIN_IN_URL = re.compile(r"(?<=://)[^/@\s]*@")
_DATABASE_DETAIL = re.compile(r"\n(DETAIL|CONTEXT|\[SQL):.*", re.DOTALL)


class JsonLines(logging.Formatter):
    """An exception gives its type and its place. Its message may quote a row, so that is left."""

    def format(self, record: logging.LogRecord) -> str:
        message = _DATABASE_DETAIL.sub("", record.getMessage())
        line: dict[str, object] = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": _LOGIN_IN_URL.sub("", message),
        }
        if record.exc_info and (error := record.exc_info[1]):
            frames = traceback.extract_tb(error.__traceback__)
            line["exception"] = type(error).__name__
            line["stack"] = [f"{each.filename}:{each.lineno} {each.name}" for each in frames]
        return json.dumps(line)


def set_up(level: str, as_json: bool) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines() if as_json else logging.Formatter(PLAIN))
    logging.basicConfig(level=level, handlers=[handler])
    logging.captureWarnings(as_json)
