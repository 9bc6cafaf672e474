"""All that the motor can say, as milliseconds on, off, on and so forth."""

NEW_WEARER = (100, 100) * 5
STARTED = (200,)
GO = (400,)
ENDED = (200, 200, 200)
NOTED = (80,)
REMINDER = (700, 400) * 3
NUDGE = (700,)
SAFE_LIMIT = (1500,)
FAULT = (1000, 200, 100, 200) * 2


def stars(count: int) -> tuple[int, ...]:
    """After a pause that sets them apart from what came before."""
    return (0, 1000) + (300, 400) * count
