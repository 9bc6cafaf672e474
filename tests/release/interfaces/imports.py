"""The Python names that outside programs may use, and how later ones break with them."""

import inspect
from dataclasses import fields, is_dataclass
from enum import Enum
from importlib import import_module
from importlib.util import find_spec
from inspect import Parameter
from types import MappingProxyType

# With None, all that the module exports.
IMPORTABLE = {
    "homereach.formats": ["read_recording"],
    "homereach.motion.calibration": None,
    "homereach.motion.catalogue": ["MOTIONS"],
    "homereach.motion.joints": None,
    "homereach.motion.live_orientation": ["LiveOrientation"],
    "homereach.motion.quality": None,
    "homereach.motion.session": None,
    "homereach.motion.taught": None,
    "homereach.simulate.arm": None,
    "homereach.simulate.arm.scripts": None,
    "homereach.simulate.glove": None,
}
# Each is started by `python -m`.
RUNNABLE = [
    "homereach",
    "homereach_analytics",
    "homereach_analytics.coach",
    "homereach_api",
    "homereach_dashboard",
    "homereach_ingest",
    "homereach_scoring",
]
_BY_PLACE = {"POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"}
_ANY_NUMBER = {"VAR_POSITIONAL", "VAR_KEYWORD"}


def describe():
    """Each name, with its parameters if it can be called, or its value if it is a choice."""
    found = {f"python -m {name}": None for name in RUNNABLE if find_spec(f"{name}.__main__")}
    for path, names in IMPORTABLE.items():
        module = import_module(path)
        for name in names or _exports(module):
            if hasattr(module, name):
                found |= of_object(f"{path}.{name}", getattr(module, name))
    return found


def _exports(module):
    def is_own(name, value):
        is_assigned = f"\n{name} = " in inspect.getsource(module)
        return is_assigned or getattr(value, "__module__", None) == module.__name__

    public = {name: value for name, value in vars(module).items() if not name.startswith("_")}
    return getattr(module, "__all__", None) or [n for n, v in public.items() if is_own(n, v)]


def of_object(name, value):
    if isinstance(value, dict | MappingProxyType):
        return {name: None} | {f"{name}[{key!r}]": None for key in value}
    if not inspect.isclass(value):
        return {name: _parameters(value) if inspect.isroutine(value) else None}
    is_enum, package = issubclass(value, Enum), value.__module__.partition(".")[0]
    found = {name: None if is_enum else _parameters(value)}
    own = [each for each in value.__mro__ if each.__module__.startswith(package)]
    for member in {member for each in own for member in vars(each)}:
        if not member.startswith("_") and hasattr(value, member):
            attribute = getattr(value, member)
            found[f"{name}.{member}"] = (
                _parameters(attribute) if inspect.isroutine(attribute) else None
            )
    if is_enum:
        found |= {f"{name}.{key}": repr(each.value) for key, each in value.__members__.items()}
    names = [each.name for each in fields(value)] if is_dataclass(value) else []
    names += getattr(value, "model_fields", {})
    return found | {f"{name}.{each}": None for each in names if not each.startswith("_")}


def _parameters(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # a descriptor such as `cached_property`
        return None
    return [[each.name, each.kind.name, _default(each.default)] for each in parameters]


def _default(value):
    """An object is known by its class alone, since that class may gain fields."""
    if value is Parameter.empty:
        return None
    is_literal = value is None or isinstance(value, int | float | str | tuple)
    return repr(value) if is_literal else "an object"


def breaks(old, new):
    for name, was in old.items():
        if name not in new:
            yield f"{name}: is gone"
        elif isinstance(was, list) and isinstance(new[name], list):
            yield from _of_call(was, new[name], name)
        elif was != new[name]:
            yield f"{name}: was {was or 'a value'} and is {new[name] or 'a value'}"


def _of_call(old, new, where):
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            yield f"{where}({name}): is gone"
            continue
        new_place, new_kind, new_default = now.pop(name)
        if kind in _BY_PLACE and new_place != place:
            yield f"{where}({name}): has moved"
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{where}({name}): is now {new_kind}"
        if default not in (None, new_default):
            yield f"{where}({name}): the default was {default} and is {new_default or 'gone'}"
    for name, (_, kind, default) in now.items():
        if default is None and kind not in _ANY_NUMBER:
            yield f"{where}({name}): is now required"
