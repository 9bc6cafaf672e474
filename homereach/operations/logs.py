"""One JSON object a line, with nothing of a patient and no secret."""

import json
import logging
import re
import traceback
import warnings
from datetime import UTC, datetime

PLAIN = "%(asctime)s %(levelname)s %(name)s: %(message)s"
OWN_LOGGERS = (
    "__main__",
    "homereach",
    *(f"homereach_{service}" for service in ("analytics", "api", "ingest", "scoring")),
)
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
    # Below a warning, libraries tell what they handle: a name's letters, an address, a signature.
    logging.basicConfig(level="ERROR" if level == "ERROR" else "WARNING", handlers=[handler])
    for name in OWN_LOGGERS:
        logging.getLogger(name).setLevel(level)
    # These quote even in their warnings: a push subscription's address, and letters of a name.
    logging.getLogger("urllib3").setLevel(logging.ERROR)
    warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from font")
    logging.captureWarnings(as_json)
