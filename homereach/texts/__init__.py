"""What patients are told. To translate, copy `en.toml` to the language's code and edit it."""

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

FALLBACK = "en"


@cache
def languages() -> tuple[str, ...]:
    names = (file.name for file in files(__name__).iterdir())
    return tuple(sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml")))


@cache
def catalogue(language: str) -> dict[str, Any]:
    known = language if language in languages() else FALLBACK
    return tomllib.loads(files(__name__).joinpath(f"{known}.toml").read_text(encoding="utf-8"))


def reminder(key: str, tone: str, language: str, values: Mapping[str, Any]) -> str:
    texts, filled = catalogue(language), dict(values)
    if "exercises" in values:
        names = (
            texts["exercises"].get(name, name.replace("_", " ")) for name in values["exercises"]
        )
        filled["exercises"] = texts["list_separator"].join(names)
    return str(texts["reminders"][key][tone].format_map(filled))
