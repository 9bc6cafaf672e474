"""Signals as arrays of single-precision floats, which take a fraction of a list's heap."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    Column = array[float]

RATE_HZ = 50  # of all that is scored, whatever the sensor's


def zeros(length: int) -> Column:
    return array("f", bytes(4 * length))


def mean(values: Column) -> float:
    return sum(values) / len(values)


def variance(values: Column) -> float:
    """About the mean, since a sum of squares would lose it in single precision."""
    centre = mean(values)
    return sum((each - centre) ** 2 for each in values) / len(values)


def centred(values: Column) -> Column:
    centre = mean(values)
    return array("f", [each - centre for each in values])
