"""The names that are read from the environment, as one schema of what an operator may set."""

import re
from pathlib import Path

import homereach
import homereach_dashboard
from homereach.channels.settings import ChannelSettings
from homereach.settings import PREFIX, Settings
from tests.release.interfaces.schemas import input_breaks, plain


def describe(models=(Settings, ChannelSettings)):
    names, required = {name: {} for name in _read_without_a_model()}, []
    for model in models:
        schema, prefix = plain(model.model_json_schema()), model.model_config["env_prefix"]
        names |= {prefix + name.upper(): each for name, each in schema["properties"].items()}
        required += [prefix + name.upper() for name in schema.get("required", ())]
    return {"properties": names, "required": required}


def _read_without_a_model():
    """The dashboard and some commands spell their names out. Only the names can be held."""
    folders = (Path(package.__file__).parent for package in (homereach, homereach_dashboard))
    source = "".join(file.read_text() for folder in folders for file in folder.rglob("*.py"))
    return sorted(set(re.findall(rf"""["']({PREFIX}[A-Z_]+)["']""", source)))


def breaks(old, new):
    known = {name: new["properties"][name] for name in old["properties"] & new["properties"].keys()}
    # A name of which only the spelling was known may since have been given a type.
    typed = {name: old["properties"][name] and schema for name, schema in known.items()}
    return input_breaks(old, new | {"properties": typed}, "settings")
