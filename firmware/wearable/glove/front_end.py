"""The network's fixed front end, as in `homereach.learn.channels`."""

from array import array
from math import cos, log, pi, sin, sqrt

from wearable.glove.columns import RATE_HZ, centred, mean, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Sequence

    from wearable.glove.columns import Column

    Work = Generator[None, None, list[Column]]  # yields often, and then returns columns

VERSION = 1
_A_STEP = 4  # samples
_STEP_S = _A_STEP / RATE_HZ
_SHAKE_REACH = 4  # samples to either side
_GRAVITY_MS2 = 9.80665


def channels_of(window: list[Column]) -> Work:
    steps = [_by_step(each) for each in window]
    acc, gyr, flex = steps[:3], steps[3:6], steps[6:]
    count = len(acc[0])
    poses = yield from _poses(gyr)
    fixed = yield from _turned(poses, acc, 1)
    taper = array("f", [1 - cos(2 * pi * (at + 1) / (count + 1)) for at in range(count)])
    vertical = [_dot(taper, each) for each in fixed]
    size = max(sqrt(_dot(vertical, vertical)), 1e-12)
    vertical = [each / size for each in vertical]
    up = yield from _turned(poses, [array("f", [each] * count) for each in vertical], -1)
    velocity = [_drift_free(_summed(_less(a, _GRAVITY_MS2 * v))) for a, v in zip(fixed, vertical)]
    velocity = yield from _turned(poses, velocity, -1)
    push = [array("f", [a - _GRAVITY_MS2 * u for a, u in zip(*pair)]) for pair in zip(acc, up)]
    spin = _relative(gyr, 0.02)
    channels = up + spin + _relative(velocity, 0.005) + _relative(push, 0.05)
    yield
    channels += [centred(_summed(each)) for each in gyr]
    channels.append(array("f", [_dot(_at(spin, at), _at(up, at)) for at in range(count)]))
    channels += yield from _shake(window[:3])
    channels += yield from _shake(window[3:6])
    speeds = [sqrt(_dot(_at(gyr, at), _at(gyr, at))) for at in range(count)]
    channels.append(array("f", [log(each + 0.1) for each in speeds]))
    return channels + flex + [centred(each) for each in flex]


def _poses(gyr: list[Column]) -> Work:
    """Quaternions, in the middle of each step, from the sensor's axes to those it had at first."""
    poses, pose = [zeros(len(gyr[0])) for _ in range(4)], [1.0, 0.0, 0.0, 0.0]
    for at in range(len(gyr[0])):
        rates = _at(gyr, at)
        speed = max(sqrt(_dot(rates, rates)), 1e-12)
        angle = speed * _STEP_S / 4
        half = [cos(angle)] + [each / speed * sin(angle) for each in rates]
        pose = _product(pose, half)
        for column, value in zip(poses, pose):
            column[at] = value
        pose = _product(pose, half)
        if at % 16 == 15:
            yield
    return poses


def _turned(poses: list[Column], vectors: list[Column], way: int) -> Work:
    turned = [zeros(len(each)) for each in vectors]
    for at in range(len(vectors[0])):
        w, x, y, z = _at(poses, at)
        w *= way
        moved = _product(_product([w, x, y, z], [0.0] + _at(vectors, at)), [w, -x, -y, -z])
        for column, value in zip(turned, moved[1:]):
            column[at] = value
        if at % 16 == 15:
            yield
    return turned


def _shake(columns: list[Column]) -> Work:
    length, width = len(columns[0]), 2 * _SHAKE_REACH + 1
    power = zeros(length)
    for values in columns:
        # Mirrored at its ends.
        padded = array("f", [values[_SHAKE_REACH - 1 - at] for at in range(_SHAKE_REACH)]) + values
        padded.extend(array("f", [values[-1 - at] for at in range(_SHAKE_REACH)]))
        for at in range(length):
            power[at] += (values[at] - sum(padded[at : at + width]) / width) ** 2
        yield
    shake = array("f", [sqrt(each) for each in _by_step(power)])
    usual = mean(shake) + 1e-3
    return [array("f", [each / usual for each in shake])]


def _product(first: list[float], second: list[float]) -> list[float]:
    (a, b, c, d), (w, x, y, z) = first, second
    return [
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y - b * z + c * w + d * x,
        a * z + b * y - c * x + d * w,
    ]


def _at(columns: list[Column], at: int) -> list[float]:
    return [each[at] for each in columns]


def _dot(first: Sequence[float], second: Sequence[float]) -> float:
    return sum(a * b for a, b in zip(first, second))


def _by_step(values: Column) -> Column:
    return array("f", [mean(values[at : at + _A_STEP]) for at in range(0, len(values), _A_STEP)])


def _less(values: Column, amount: float) -> Column:
    return array("f", [each - amount for each in values])


def _summed(rates: Column) -> Column:
    sums, total = zeros(len(rates)), 0.0
    for at, rate in enumerate(rates):
        total += rate * _STEP_S
        sums[at] = total
    return sums


def _drift_free(values: Column) -> Column:
    ramp = centred(array("f", range(len(values))))
    slope = _dot(ramp, values) / _dot(ramp, ramp)
    return array("f", [each - slope * at for each, at in zip(centred(values), ramp)])


def _relative(vectors: list[Column], noise: float) -> list[Column]:
    size = sqrt(sum(_dot(each, each) for each in vectors) / len(vectors[0])) + noise
    return [array("f", [value / size for value in each]) for each in vectors]
