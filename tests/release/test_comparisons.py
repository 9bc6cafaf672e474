"""Each comparison catches each kind of break, and lets each kind of addition through."""

from dataclasses import make_dataclass
from enum import Enum
from inspect import signature
from typing import Annotated, Literal

import pytest
import typer
from pydantic import BaseModel, Field, create_model
from pydantic_settings import BaseSettings, SettingsConfigDict

from tests.release.comparing import differences
from tests.release.interfaces import commands, imports, routes, settings

Side, Sides = Literal["left", "right"], Literal["left", "right", "both"]


def check(found, wanted):
    """`wanted` is a part of a break's message, or None if there must be no break."""
    found = list(found)
    if wanted is None:
        assert found == []
    else:
        assert wanted in "\n".join(found)


def model(**fields):
    return create_model("Model", **fields)


def route(body=None, answer=None, status="200", **operation):
    """An API of one route, whose shapes lie behind references as they do in the real one."""
    document = {"paths": {"/p": {"post": operation}}}

    def content(name, shape):
        document[name] = shape.model_json_schema(ref_template=f"#/{name}/$defs/{{model}}")
        return {"content": {"application/json": {"schema": {"$ref": f"#/{name}"}}}}

    operation["responses"] = {status: content("answer", answer) if answer else {}}
    if body:
        operation["requestBody"] = content("body", body)
    return routes.of_document(document)


# A field before and after, and what is said of that in a request and in an answer.
FIELD_CHANGES = [
    (int, (int, Field(description="Other words.", title="Other")), None, None),
    (int, float, None, "may now be number"),
    (float, int, "no longer takes number", None),
    (int, str, "no longer takes integer", "may now be string"),
    (int, int | None, None, "may now be null"),
    (int | None, int, "no longer takes null", None),
    (int | str, int, "no longer takes string", "is no longer string"),
    (int, (int, 1), None, None),
    ((int, 1), int, "the default was 1", None),
    ((int, 1), (int, 2), "the default was 1 and is 2", None),
    ((int | None, None), (int | None, 2), "the default was None and is 2", None),
    (int, (int, Field(le=9)), "maximum was None and is 9", None),
    ((int, Field(le=9)), (int, Field(le=8)), "maximum was 9 and is 8", None),
    ((int, Field(ge=1)), (int, Field(ge=2)), "minimum was 1 and is 2", None),
    ((int, Field(ge=1)), (int, Field(gt=1)), "exclusiveMinimum", None),
    ((int, Field(ge=1, le=9)), (int, Field(ge=0)), None, None),
    ((str | None, Field(max_length=9)), (str | None, Field(max_length=8)), "maxLength", None),
    (str, (str, Field(pattern="^a")), "pattern", None),
    (list[int], (list[int], Field(min_length=1)), "minItems", None),
    (Side, Sides, None, None),
    (Sides, Side, "'both' is gone", "'both' is gone"),
    (Side, Literal["left"], "'right' is gone", "'right' is gone"),
    (str, Side, "now takes only", None),
    (list[Sides], list[Side], "x[]: the choice", "x[]: the choice"),
    (dict[str, int], dict[str, str], "x[]: no longer takes", "x[]: may now be"),
    (tuple[int, int], tuple[int, str], "x[1]: no longer takes", "x[1]: may now be"),
    (model(a=int), model(a=int, b=(int, 0)), None, None),
    (model(a=int), model(a=int, b=int), "x.b: is now required", None),
    (model(a=int, b=int) | None, model(a=int) | None, "x.b: is gone", "x.b: is gone"),
    (model(a=list[int]), model(a=(list[int], Field(default_factory=list))), None, "left out"),
    (model(a=int), model(a=int, __config__={"extra": "forbid"}), "other fields", None),
]


@pytest.mark.parametrize(("old", "new", "in_request", "in_answer"), FIELD_CHANGES)
def test_a_change_of_field_is_judged_by_its_direction(old, new, in_request, in_answer):
    old, new = model(x=old), model(x=new)
    check(routes.breaks(route(body=old), route(body=new)), in_request)
    check(routes.breaks(route(answer=old), route(answer=new)), in_answer)


def query(required=False, **schema):
    return {"parameters": [{"in": "query", "name": "q", "required": required, "schema": schema}]}


def for_roles(*roles):
    return {"security": [{"Token": []}], "x-roles": list(roles)}


@pytest.mark.parametrize(
    ("old", "new", "wanted"),
    [
        ({"summary": "Words"}, {"summary": "Other words"}, None),
        ({}, query(), None),
        ({}, query(required=True), "query q: is now required"),
        (query(), {}, "query q: is gone"),
        (query(default=100), query(default=50), "the default was 100"),
        (query(maximum=500), query(maximum=100), "maximum was 500"),
        ({}, {"body": model(note=(str, ""))}, None),
        ({}, {"body": model(note=str)}, "body: is now required"),
        ({}, {"requestBody": {"required": True}}, "body: is now required"),
        ({"body": model()}, {}, "no longer takes application/json"),
        ({"answer": model()}, {}, "is no longer application/json"),
        ({"status": "201"}, {"status": "200"}, "answer 201: is gone"),
        (for_roles("admin"), for_roles("admin", "carer"), None),
        (for_roles("admin", "carer"), for_roles("admin"), "the carer may no longer"),
        ({}, for_roles("admin"), "now needs a token"),
    ],
)
def test_a_change_of_route(old, new, wanted):
    check(routes.breaks(route(**old), route(**new)), wanted)


def test_a_shape_that_holds_itself_can_be_compared():
    class Tree(BaseModel):
        below: list["Tree"]

    check(routes.breaks(route(answer=Tree), route(answer=Tree)), None)


@pytest.mark.parametrize("interface", [routes, commands, imports])
def test_a_whole_route_command_or_name_may_come_but_not_go(interface):
    whole = interface.describe()
    less = dict(list(whole.items())[:-1])
    check(interface.breaks(less, whole), None)
    check(interface.breaks(whole, less), "is gone")


def command(**parameters):
    """Each is a type, or a type with a default."""
    fields = [(n, *p) if isinstance(p, tuple) else (n, p) for n, p in parameters.items()]
    run = make_dataclass("Run", fields)

    def function(): ...

    function.__signature__ = signature(run)
    function.__annotations__ = {name: kind for name, kind, *_ in fields}
    (app := typer.Typer(add_completion=False)).command()(function)
    return commands.describe(app)


def option(kind, *names, **about):
    return Annotated[kind, typer.Option(*names, **about)]


@pytest.mark.parametrize(
    ("old", "new", "wanted"),
    [
        ({"a": int}, {"renamed": int, "b": (int, 0)}, None),
        ({"a": (option(int, "--a"), 0)}, {"b": (option(int, "--b", "--a", help="Hm"), 0)}, None),
        ({"a": (Side, "left")}, {"a": (Sides, "left")}, None),
        ({"a": (int, 0)}, {"b": (int, 0)}, "--a: is gone"),
        ({"a": int, "b": str}, {"b": str, "a": int}, "argument 1: no longer takes integer"),
        ({"a": int}, {"a": int, "b": int}, "argument 2: is now required"),
        ({}, {"a": option(int)}, "--a: is now required"),
        ({"a": (int, 1)}, {"a": (int, 2)}, "the default was 1 and is 2"),
        ({"a": (Sides, "left")}, {"a": (Side, "left")}, "'both' is gone"),
        ({"a": option(int, max=9)}, {"a": option(int, max=8)}, "maximum was 9"),
        ({"a": (bool, False)}, {"a": (option(bool, "--a"), False)}, "--no-a: is gone"),
        ({"a": option(bool, "--x/--y")}, {"a": option(bool, "--y/--x")}, "the opposite"),
        ({"a": option(int, envvar="A")}, {"a": option(int)}, "no longer reads A"),
    ],
)
def test_a_change_of_command(old, new, wanted):
    check(commands.breaks(command(**old), command(**new)), wanted)


class Prefixed(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="TEST_")


@pytest.mark.parametrize(
    ("old", "new", "wanted"),
    [
        ({"a": int}, {"a": (int, 1), "b": (int, 1)}, None),
        ({"a": int}, {}, "TEST_A: is gone"),
        ({}, {"a": int}, "TEST_A: is now required"),
        ({"a": (int, 1)}, {"a": (int, 2)}, "the default was 1"),
        ({"a": int}, {"a": (int, Field(le=9))}, "maximum"),
    ],
)
def test_a_change_of_settings(old, new, wanted):
    described = (settings.describe([model(**each, __base__=Prefixed)]) for each in (old, new))
    check(settings.breaks(*described), wanted)


@pytest.mark.parametrize(
    ("old", "new", "wanted"),
    [
        (lambda a, *, b=1: 0, lambda a=0, c=2, b=1, **more: 0, None),
        (lambda a: 0, lambda b: 0, "(a): is gone"),
        (lambda a, b=1: 0, lambda a, c=2, b=1: 0, "(b): has moved"),
        (lambda a: 0, lambda *, a: 0, "is now KEYWORD_ONLY"),
        (lambda a: 0, lambda a, b: 0, "(b): is now required"),
        (lambda a=1: 0, lambda a=2: 0, "the default was 1 and is 2"),
        (lambda a=None: 0, lambda a: 0, "the default was None and is gone"),
        (make_dataclass("A", ["a"]), make_dataclass("A", ["a", ("b", int, 0)]), None),
        (make_dataclass("A", ["a"]), make_dataclass("A", ["a", "b"]), "(b): is now required"),
        (type("A", (), {"run": lambda self: 0}), type("A", (), {}), "x.run: is gone"),
        (type("A", (), {"a": property()}), type("A", (), {"a": lambda self: 0}), "was a value"),
        (Enum("A", {"ON": "on"}), Enum("A", {"ON": "on", "OFF": "off"}), None),
        (Enum("A", {"ON": "on"}), Enum("A", {"ON": "yes"}), "was 'on' and is 'yes'"),
        ({"a": 1}, {"b": 1}, "x['a']: is gone"),
    ],
)
def test_a_change_of_python_name(old, new, wanted):
    check(imports.breaks(imports.of_object("x", old), imports.of_object("x", new)), wanted)


@pytest.mark.parametrize(
    ("old", "new", "as_result", "as_stored"),
    [
        ({"a": 1.0}, {"a": 1.0001}, None, None),
        ({"a": 1.0}, {"a": 1.01}, ".a: was 1.0", ".a: was 1.0"),
        ({"a": 10_000}, {"a": 10_001}, ".a: was", ".a: was"),
        ({"a": 0}, {"a": None}, ".a: was 0", ".a: was 0"),
        ({"a": 0}, {"a": False}, ".a: was 0", ".a: was 0"),
        ({"a": [{"b": 1}]}, {"a": [{}]}, ".a[0].b: is gone", ".a[0].b: is gone"),
        ({}, {"a": 1}, ".a: is new", None),
        ([1], [1, 2], "was [1]", "was [1]"),
        ([{"id": 1}], [{"id": 2}, {"id": 1}], "was [", None),
        ([{"id": 1}], [], "was [", ".1: is gone"),
    ],
)
def test_a_change_of_value(old, new, as_result, as_stored):
    check(differences(old, new, rel=1e-3), as_result)
    check(differences(old, new, rel=1e-3, may_add=True), as_stored)
