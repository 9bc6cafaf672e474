"""Turning points of one signal, and the strokes between them."""

import numpy as np

from homereach.motion.units import Floats, Indices

# A dip of less than this share of a movement's height is a hesitation within it.
WOBBLE = 0.4
# A stroke this much longer than expected ran on into another movement.
RUN_ON = 1.25
AT_REST = 0.03  # of the stroke's own speed


def local_extremes(signal: Floats, rows: slice) -> list[int]:
    """Every row of a stretch at which the signal changes direction, and both its ends."""
    rising = np.diff(signal[rows]) > 0
    inner = np.flatnonzero(rising[1:] != rising[:-1]) + 1 + rows.start
    return [rows.start, *inner.tolist(), rows.stop - 1]


def turning_points(signal: Floats, candidates: list[int], least: float) -> list[int]:
    """The highs and lows, in turn, that lie at least `least` from their neighbours.

    It looks at each value once and in order. The points for one threshold can be the candidates
    for any larger one.
    """
    values: list[float] = signal[candidates].tolist()
    points: list[int] = []
    low = high = direction = 0
    for index, value in enumerate(values):
        if value > values[high]:
            high = index
        if value < values[low]:
            low = index
        if direction <= 0 and value - values[low] >= least:
            points.append(candidates[low])
            direction, high = 1, index
        elif direction >= 0 and values[high] - value >= least:
            points.append(candidates[high])
            direction, low = -1, index
    if direction:
        points.append(candidates[high if direction > 0 else low])
    return points


def hills(signal: Floats, points: list[int], size: float) -> list[tuple[int, int, int]]:
    """Trough, peak and trough of each rise and fall, with its hesitations taken into it.

    A dip is judged against the height at which it happens (up to the usual `size`), so a small
    hill that starts from the ground stays a hill of its own.
    """
    level = dict(zip(points, signal[points].tolist(), strict=True))
    first = int(len(points) > 1 and level[points[0]] > level[points[1]])
    found: list[tuple[int, int, int]] = []
    for index in range(first, len(points) - 2, 2):
        start, peak, end = points[index : index + 3]
        while found:
            earlier_start, earlier_peak, _ = found[-1]
            top = min(level[earlier_peak], level[peak])
            ground = min(level[earlier_start], level[end])
            if top - level[start] >= WOBBLE * min(size, top - ground):
                break
            found.pop()
            start, peak = earlier_start, max(earlier_peak, peak, key=level.__getitem__)
        found.append((start, peak, end))
    return found


def foot(descent: Floats, expected: float, at_least: float) -> tuple[int, bool]:
    """The row at which a stroke from a peak to a trough meets the ground, and if it stops there.

    The trough itself may lie much further off: in a fidget during a pause, or where the arm was
    before it got into position. A stop short of `at_least` is a hesitation.
    """
    depth = descent[0] - descent
    runs_on = depth[-1] > RUN_ON * expected
    full = expected if runs_on else depth[-1]
    late = int((depth >= max(0.8 * full, at_least)).argmax())
    usual_step = full / max(1, int(np.count_nonzero(depth[:late] > 0.2 * full)))
    resting = np.diff(depth[late:], append=depth[-1]) < AT_REST * usual_step
    rest = late + int(resting.argmax())
    if depth[rest] <= RUN_ON * full:
        return rest, True
    return int((depth >= full).argmax()), False


def rows_under_way(signal: Floats, first: Indices, last: Indices) -> Indices:
    """How long each stroke would take at the pace of its middle half: rests and holds aside."""
    shape, first, last = first.shape, first.ravel(), last.ravel()
    counts = last - first
    offsets = np.cumsum(counts) - counts
    rows = np.arange(counts.sum()) + np.repeat(first - offsets, counts)
    middle = np.repeat((signal[first] + signal[last]) / 2, counts)
    reach = np.repeat(0.25 * np.abs(signal[last] - signal[first]), counts)
    under_way = np.add.reduceat(np.abs(signal[rows] - middle) < reach, offsets, dtype=np.intp)
    return np.asarray(2 * np.maximum(under_way, 1)).reshape(shape)
