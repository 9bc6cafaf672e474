from datetime import timedelta

_MOST_DOUBLINGS = 20  # far past any longest wait, and far from overflowing


def back_off(tries: int, first: timedelta, longest: timedelta) -> timedelta:
    """The wait after so many tries."""
    return min(first * (1 << min(tries - 1, _MOST_DOUBLINGS)), longest)
