"""Small files that a power cut leaves either old or new."""

import json
import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def load(path: str) -> dict[str, Any]:
    """Empty if there is none."""
    try:
        with open(path) as file:
            return dict(json.load(file))
    except (OSError, ValueError):
        return {}


def save(path: str, content: dict[str, Any]) -> None:
    """A flash that refuses it must not stop the recording: it then holds until power-off."""
    try:
        with open(path + ".new", "w") as file:
            json.dump(content, file)
        os.rename(path + ".new", path)
    except OSError as error:
        print(path, "cannot be written:", repr(error))


def remove(path: str) -> None:
    try:
        os.remove(path)
    except OSError:
        pass
