"""Taking in a file of gigabytes: on disk and not in memory, and only from someone signed in."""

import hashlib
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import unquote

from apiflask import HTTPError
from flask import request

from homereach.formats.source import MAX_STREAMED_BYTES, Source
from homereach_api.context import PREFIX

PATH = re.compile(rf"{PREFIX}/patients/[^/]+/imports")
TOO_LARGE = (
    f"The file is over the limit of {MAX_STREAMED_BYTES // 10**6:,} MB. Split it into parts."
)
NAME_HEADER = "X-File-Name"
AT_ONCE = 2  # of the server's threads; the others stay free for pages and devices

_PART_BYTES = 1 << 20
_places = threading.BoundedSemaphore(AT_ONCE)


@contextmanager
def received() -> Iterator[tuple[Source, str]]:
    """The request's body as a file that is gone afterwards, and its SHA-256."""
    if (request.content_length or 0) > MAX_STREAMED_BYTES:
        raise HTTPError(413, TOO_LARGE)
    if request.mimetype == "multipart/form-data":
        raise HTTPError(415, "Send the file itself as the body, not a form.")
    if not _places.acquire(blocking=False):
        busy = "Other files are being read just now. Try again in a minute."
        raise HTTPError(429, busy, headers={"Retry-After": "10"})
    try:
        request.max_content_length = MAX_STREAMED_BYTES
        with TemporaryDirectory(prefix="homereach-") as folder:
            path, digest = Path(folder, "upload"), hashlib.sha256()
            with path.open("wb") as file:
                while part := request.stream.read(_PART_BYTES):
                    file.write(part)
                    digest.update(part)
            yield Source(unquote(request.headers.get(NAME_HEADER, "")), path), digest.hexdigest()
    finally:
        _places.release()


def describe(spec: Any) -> Any:
    operation = spec["paths"][f"{PREFIX}/patients/{{patient_id}}/imports"]["post"]
    body = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
    operation["requestBody"] = {"required": True, "content": body}
    about = "Percent-encoded. Some apps say only by this which sensor a file holds. It is not kept."
    operation["parameters"].append(
        {"name": NAME_HEADER, "in": "header", "description": about, "schema": {"type": "string"}}
    )
    return spec
