"""Differences between two JSON values, each named by where it lies."""

import math


def differences(old, new, where="", *, may_add=False, rel=0.0, within=0.0):
    """With `may_add`, objects may gain fields, and lists of items with ids may gain items."""
    options = {"may_add": may_add, "rel": rel, "within": within}
    if may_add and _have_ids(old) and _have_ids(new):
        old, new = ({each["id"]: each for each in items} for items in (old, new))
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from differences(value, new[key], f"{where}.{key}", **options)
            else:
                yield f"{where}.{key}: is gone"
        if not may_add:
            yield from (f"{where}.{key}: is new" for key in new if key not in old)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for at, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{where}[{at}]", **options)
    elif not _same(old, new, rel, within):
        yield f"{where}: was {old!r:.300} and is {new!r:.300}"


def _have_ids(items):
    return isinstance(items, list) and all(isinstance(x, dict) and "id" in x for x in items)


def _same(old, new, rel, within):
    types = {type(old), type(new)}
    if float in types and types <= {int, float}:
        both_nan = math.isnan(old) and math.isnan(new)
        return both_nan or math.isclose(old, new, rel_tol=rel, abs_tol=within)
    return len(types) == 1 and old == new


def assert_none(faults):
    faults = list(faults)
    assert not faults, "\n".join([f"{len(faults)} found; see docs/releases.md", *faults[:40]])
