"""The recordings of the shipped model."""

from itertools import product

from homereach.learn.examples import Dataset, Example
from homereach.simulate.watch_recordings import EXERCISES, watch_recording

_CREDIT = (
    "healthy people with a watch (Burns et al. 2018, Physiol. Meas. 39:075007; BSD-3-Clause), as "
    "the seglearn package ships them"
)


def of_seglearn() -> Dataset:
    examples = [
        Example(f"{who} {side} {name}", watch_recording(who, side, name), str(who), name, side)
        for who, name, side in product(range(1, 11), EXERCISES.values(), ("left", "right"))
    ]
    return Dataset(examples, _CREDIT)
