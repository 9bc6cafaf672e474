"""The published baseline, small enough for any device: a tree of depth 3 on two sums."""

from typing import Any

import numpy as np

from homereach.learn.windows import ACC, FLEX
from homereach.motion.units import Floats, Indices

DEPTH = 3
_EDGE = np.array([-0.5, -0.4, 0.4, 0.5])
_SUMS = ("acc", "flex")

# The root is first. A node has `exercise`, or else `sum`, `limit`, and the two nodes that follow.
Tree = list[dict[str, Any]]


def sums_of(windows: Floats) -> Floats:
    """Of |acc_x| + |acc_y| + |acc_z|, and of how fast the flex sensors change together."""
    bend = np.lib.stride_tricks.sliding_window_view(windows[..., FLEX].sum(axis=-1), 4, axis=1)
    sums = np.abs(windows[..., ACC]).sum(axis=(1, 2)), np.abs(bend @ _EDGE).sum(axis=1)
    return np.column_stack(sums)


def grow(sums: Floats, exercises: Indices) -> Tree:
    from sklearn.tree import DecisionTreeClassifier

    fitted = DecisionTreeClassifier(max_depth=DEPTH, random_state=0).fit(sums, exercises)
    nodes = fitted.tree_
    return [
        {"exercise": int(fitted.classes_[nodes.value[at].argmax()])}
        if nodes.children_left[at] < 0
        else {
            "sum": _SUMS[nodes.feature[at]],
            "limit": float(nodes.threshold[at]),
            "at_most": int(nodes.children_left[at]),
            "above": int(nodes.children_right[at]),
        }
        for at in range(nodes.node_count)
    ]


def decide(tree: Tree, windows: Floats) -> Indices:
    found = []
    for sums in sums_of(windows):
        node = tree[0]
        while "exercise" not in node:
            low = sums[_SUMS.index(node["sum"])] <= node["limit"]
            node = tree[node["at_most" if low else "above"]]
        found.append(node["exercise"])
    return np.array(found, dtype=np.intp)
