"""Small files that hold secrets or must never be seen half written."""

import os
from pathlib import Path

UNFINISHED = ".unfinished"


def write_private(path: Path, content: bytes) -> None:
    """Readable by the owner alone, and whole or absent after a power cut."""
    unfinished = path.with_name(path.name + UNFINISHED)
    with open(unfinished, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    unfinished.replace(path)
