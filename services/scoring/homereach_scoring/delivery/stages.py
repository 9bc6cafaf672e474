from enum import IntEnum

from homereach.channels import DEVICE, PUSH


class Stage(IntEnum):
    """The order in which channels are tried: the nearest and most private first."""

    WEARABLE = 0
    BROWSER = 1
    OUTSIDE = 2

    @classmethod
    def of(cls, channel: str) -> "Stage":
        return {DEVICE: cls.WEARABLE, PUSH: cls.BROWSER}.get(channel, cls.OUTSIDE)
