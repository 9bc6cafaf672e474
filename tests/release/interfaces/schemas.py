"""Whether a JSON schema still serves the programs that were written against an older one.

What a program sends may only widen. What it is answered may only gain fields and choices.
"""

from math import inf

WORDS = {"description", "title", "summary", "example", "examples", "tags", "deprecated"}
_LOWER_BOUNDS = {"minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties", "ge"}
_UPPER_BOUNDS = {"maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties", "le"}
_PARTS = {"properties", "required", "items", "prefixItems", "additionalProperties"}
_NO_CONSTRAINT = {"writeOnly", "discriminator"}
_COMPARED_APART = {"type", "enum", "default", *_PARTS, *_NO_CONSTRAINT}


def plain(schema, document=None, within=()):
    """The schema without its words, and with each reference into the document filled in."""
    if not isinstance(schema, dict):
        return schema
    document = document or schema
    if (reference := schema.get("$ref")) and reference not in within:
        target = document
        for key in reference.split("/")[1:]:
            target = target[key]
        beside = {key: value for key, value in schema.items() if key != "$ref"}
        return plain(target | beside, document, (*within, reference))
    kept = {}
    for key, value in schema.items():
        if key == "properties":
            kept[key] = {name: plain(each, document, within) for name, each in value.items()}
        elif key in ("anyOf", "oneOf", "allOf", "prefixItems"):
            kept[key] = [plain(each, document, within) for each in value]
        elif key in ("items", "additionalProperties"):
            kept[key] = plain(value, document, within)
        elif key == "const":
            kept["enum"] = [value]
        elif key not in {*WORDS, "$defs", "$ref"}:
            kept[key] = value
    return kept


def input_breaks(old, new, where):
    """Why something that the old schema took would now be refused, or mean something else."""
    if "default" in old and not _same_default(old["default"], new.get("default")):
        yield f"{where}: the default was {old['default']!r} and is {new.get('default')!r}"
    for form in _forms(old):
        takers = [each for each in _forms(new) if _is_within(form, each)]
        tries = [list(_narrowings(form, each, where)) for each in takers]
        yield from min(tries, key=len, default=[f"{where}: no longer takes {_kind(form)}"])


def answer_breaks(old, new, where):
    """Why a program that read the old answer could fail on the new one."""
    for form in _forms(new):
        if not any(_is_within(form, each) for each in _forms(old)):
            yield f"{where}: may now be {_kind(form)}"
    for form in _forms(old):
        if form.get("type") not in ("null", None):
            heirs = [each for each in _forms(new) if _is_within(each, form)]
            tries = [list(_losses(form, each, where)) for each in heirs]
            yield from min(tries, key=len, default=[f"{where}: is no longer {_kind(form)}"])


def _narrowings(old, new, where):
    if "enum" in new and "enum" not in old:
        yield f"{where}: now takes only {new['enum']}"
    yield from _lost_choices(old, new, where)
    for key in sorted(new.keys() - _COMPARED_APART):
        if key in _LOWER_BOUNDS:
            is_tighter = new[key] > old.get(key, -inf)
        elif key in _UPPER_BOUNDS:
            is_tighter = new[key] < old.get(key, inf)
        else:  # Nobody can tell whether another pattern or format takes all that the old one did.
            is_tighter = new[key] != old.get(key)
        if is_tighter:
            yield f"{where}: {key} was {old.get(key)!r} and is {new[key]!r}"
    for name in new.get("required", ()):
        if name not in old.get("required", ()):
            yield f"{where}.{name}: is now required"
    others = [each.get("additionalProperties", True) for each in (old, new)]
    if others[0] is not False and others[1] is False:
        yield f"{where}: no longer takes other fields"
    yield from _of_parts(old, new, where, input_breaks)


def _losses(old, new, where):
    yield from _lost_choices(old, new, where)
    if "format" in old and old["format"] != new.get("format"):
        yield f"{where}: format was {old['format']!r} and is {new.get('format')!r}"
    for name in old.get("required", ()):
        field = new.get("properties", {}).get(name)
        # Pydantic does not list a field with a default as required, but always sends it.
        if field is not None and name not in new.get("required", ()) and "default" not in field:
            yield f"{where}.{name}: may now be left out"
    yield from _of_parts(old, new, where, answer_breaks)


def _lost_choices(old, new, where):
    for choice in old.get("enum", ()):
        if choice not in new.get("enum", [choice]):
            yield f"{where}: the choice {choice!r} is gone"


def _of_parts(old, new, where, breaks):
    for name, field in old.get("properties", {}).items():
        if name in new.get("properties", {}):
            yield from breaks(field, new["properties"][name], f"{where}.{name}")
        else:
            yield f"{where}.{name}: is gone"
    for key in ("items", "additionalProperties"):
        parts = [each.get(key, True) for each in (old, new)]
        if False not in parts and any(isinstance(each, dict) for each in parts):
            yield from breaks(*({} if each is True else each for each in parts), f"{where}[]")
    places = new.get("prefixItems", [])
    for at, part in enumerate(old.get("prefixItems", ())):
        now = places[at] if at < len(places) else new.get("items", {})
        yield from breaks(part, now, f"{where}[{at}]")


def _same_default(old, new):
    """A default that is an object may gain fields, as its schema does."""
    if isinstance(old, dict) and isinstance(new, dict) and old:
        return all(key in new and _same_default(value, new[key]) for key, value in old.items())
    return old == new


def _forms(schema):
    """The alternatives that a schema allows, each of one type."""
    shared = {key: value for key, value in schema.items() if key not in ("anyOf", "oneOf")}
    if alternatives := schema.get("anyOf") or schema.get("oneOf"):
        return [form for each in alternatives for form in _forms(shared | each)]
    if isinstance(schema.get("type"), list):
        return [schema | {"type": each} for each in schema["type"]]
    return [schema]


def _is_within(inner, outer):
    types = inner.get("type"), outer.get("type")
    return types[1] in (None, types[0]) or types == ("integer", "number")


def _kind(form):
    return form.get("type", "anything")
