"""Where each release's records are kept."""

import json
import lzma
from pathlib import Path

import homereach.store.migrations

KEPT = Path(__file__).with_name("kept")
RELEASES = sorted(folder.name for folder in KEPT.glob("*/"))
MIGRATIONS = Path(homereach.store.migrations.__file__).with_name("versions")
STORED = "stored.tar.xz"


def read(release, name):
    return json.loads(lzma.decompress((KEPT / release / f"{name}.json.xz").read_bytes()))


def write(folder, name, content):
    text = json.dumps(content, indent=1, sort_keys=True)
    (folder / f"{name}.json.xz").write_bytes(lzma.compress(text.encode()))
