"""The tree on two sums, as `homereach.learn.two_sums` grows it, and the test for rest.

A window is a list of columns: acc, gyr and flex.
"""

from math import sqrt

from wearable.glove.columns import variance

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wearable.glove.columns import Column

_STILL_RADS, _STILL_MS2, _STILL_FLEX_COUNTS = 0.06, 0.25, 20


def at_rest(window: list[Column]) -> bool:
    return (
        sqrt(sum(map(variance, window[3:6]))) < _STILL_RADS
        and sqrt(sum(map(variance, window[:3]))) < _STILL_MS2
        and all(sqrt(variance(each)) < _STILL_FLEX_COUNTS for each in window[6:])
    )


def sums_of(window: list[Column]) -> dict[str, float]:
    bend = 0.0
    for at in range(len(window[0]) - 3):
        edge = 0.0
        for flex in window[6:]:
            edge += 0.5 * (flex[at + 3] - flex[at]) + 0.4 * (flex[at + 2] - flex[at + 1])
        bend += abs(edge)
    return {"acc": sum(sum(map(abs, each)) for each in window[:3]), "flex": bend}


def decide(tree: list[dict[str, Any]], sums: dict[str, float]) -> int:
    node = tree[0]
    while "exercise" not in node:
        node = tree[node["at_most" if sums[node["sum"]] <= node["limit"] else "above"]]
    return int(node["exercise"])
