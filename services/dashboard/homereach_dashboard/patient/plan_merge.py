"""Bringing what a colleague has changed in a plan into a draft of it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from homereach_dashboard.words import Record

# Where in a plan: ("days",), ("stop_rules", "rest"), ("exercises", its name, "sets"), or a whole
# exercise, as ("exercises", its name).
Place = tuple[str, ...]


@dataclass(frozen=True)
class Clash:
    """Both have changed this, and differently. None stands for a whole exercise that is removed."""

    place: Place
    mine: Any
    theirs: Any


@dataclass
class Merged:
    plan: Record = field(default_factory=dict)
    clashes: list[Clash] = field(default_factory=list)


def merge(base: Record, mine: Record, theirs: Record, keep_mine: Collection[Place] = ()) -> Merged:
    """Each side's changes are kept. A clash goes their way, unless it is in `keep_mine`."""
    merged = Merged()

    def pick(place: Place, was: Any, own: Any, other: Any) -> Any:
        if isinstance(own, dict) and isinstance(other, dict):
            parts = was or {}
            return {
                name: pick((*place, name), parts.get(name), own.get(name), other.get(name))
                for name in own | other
            }
        if _given(other) in (_given(was), _given(own)):
            return own
        if _given(own) == _given(was):
            return other
        merged.clashes.append(Clash(place, own, other))
        return own if place in keep_mine else other

    if not theirs["exercises"]:
        theirs = base | {"exercises": []}  # An ended plan's other terms are mere defaults.
    sides = [_by_name(each) for each in (base, mine, theirs)]
    plan = pick((), *sides)
    # Rows that have no name yet, or the name of another, are still being typed.
    unfinished = [
        each
        for each in mine["exercises"]
        if each is not sides[1]["exercises"].get(each["exercise"])
    ]
    merged.plan = plan | {"exercises": [*filter(None, plan["exercises"].values()), *unfinished]}
    return merged


def _by_name(plan: Record) -> Record:
    exercises = {each["exercise"]: each for each in plan["exercises"] if each["exercise"]}
    rules = plan.get("stop_rules") or {}
    return plan | {"exercises": exercises, "stop_rules": rules, "days": sorted(plan["days"])}


def _given(value: Any) -> Any:
    """A term that is left out is the same as one that is empty."""
    if isinstance(value, dict):
        return {name: each for name, each in value.items() if each is not None}
    return value
