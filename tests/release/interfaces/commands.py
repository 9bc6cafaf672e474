"""The commands of the command line, and how later ones break with them."""

from typing import get_type_hints

import typer
from pydantic import ConfigDict, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema
from pydantic_core import to_jsonable_python

from homereach.cli.main import app
from tests.release.interfaces.schemas import input_breaks, plain


class _AnyTextForOwnParsers(GenerateJsonSchema):
    def handle_invalid_for_json_schema(self, schema, error_info):
        return {"type": "string"}


def describe(app=app):
    return dict(_commands(typer.main.get_command(app), "homereach"))


def _commands(command, words):
    types = get_type_hints(command.callback) if command.callback else {}
    described = {"arguments": [], "options": {}}
    for parameter in command.params:
        about = _parameter(parameter, types[parameter.name])
        if parameter.param_type_name == "argument":
            described["arguments"].append(about)
        else:
            described["options"] |= dict.fromkeys(parameter.opts, about)
            described["options"] |= dict.fromkeys(parameter.secondary_opts, about | {"off": True})
    yield words, described
    for name, below in getattr(command, "commands", {}).items():
        yield from _commands(below, f"{words} {name}")


def _parameter(parameter, annotation):
    adapter = TypeAdapter(tuple[annotation], config=ConfigDict(arbitrary_types_allowed=True))
    (schema,) = plain(adapter.json_schema(schema_generator=_AnyTextForOwnParsers))["prefixItems"]
    # Nobody can type None: it stands only for a value that was left out.
    forms = [each for each in schema.get("anyOf", [schema]) if each.get("type") != "null"]
    schema = forms[0] if len(forms) == 1 else {"anyOf": forms}
    bounds = {"minimum": parameter.min, "maximum": parameter.max}
    schema |= {name: bound for name, bound in bounds.items() if bound is not None}
    if not parameter.required:
        schema["default"] = to_jsonable_python(parameter.default)
    return {"schema": schema, "required": parameter.required, "variable": parameter.envvar}


def breaks(old, new):
    for command, was in old.items():
        if command not in new:
            yield f"{command}: is gone"
            continue
        before, now = _by_name(was), _by_name(new[command])
        for name, parameter in before.items():
            if name in now:
                yield from _of_parameter(parameter, now[name], f"{command} {name}")
            else:
                yield f"{command} {name}: is gone"
        for name, parameter in now.items():
            if parameter["required"] and not before.get(name, {}).get("required"):
                yield f"{command} {name}: is now required"


def _by_name(command):
    """An argument is known by its place, as nobody types its name."""
    arguments = enumerate(command["arguments"], start=1)
    return {f"argument {place}": each for place, each in arguments} | command["options"]


def _of_parameter(old, new, where):
    yield from input_breaks(old["schema"], new["schema"], where)
    if old["variable"] not in (None, new["variable"]):
        yield f"{where}: no longer reads {old['variable']}"
    if old.get("off") != new.get("off"):
        yield f"{where}: now means the opposite"
