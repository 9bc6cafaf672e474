"""One file of the spool; docs/firmware.md has the format."""

import os
import struct
from binascii import crc32

from micropython import const

from wearable.packets import START

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

HEADER = b"HRSP\x01"  # the last byte is the format's version
LARGEST_PACKET = const(4096)
_FRAME = const(6)  # a packet's length and checksum
_BLOCK = const(4096)


class Segment:
    """Written by one boot only, and only at its end."""

    def __init__(self, path: str, size: int = 0, packets: int = 0) -> None:
        self.path = path
        self.size = size
        self.unsent = packets
        self.cursor = len(HEADER)  # where those begin

    @property
    def flash_bytes(self) -> int:
        return (self.size // _BLOCK + 1) * _BLOCK

    def append(self, packet: bytes) -> None:
        frame = (b"" if self.size else HEADER) + struct.pack("<HI", len(packet), crc32(packet))
        # Closing is what makes littlefs commit.
        with open(self.path, "ab") as file:
            file.write(frame)
            file.write(packet)
        self.size += len(frame) + len(packet)
        self.unsent += 1

    def seal(self, packets: int) -> None:
        """With the count in its name, the next boot need not read it."""
        sealed = f"{self.path}-{packets}"
        os.rename(self.path, sealed)
        self.path = sealed

    def read(self, offset: int) -> tuple[bytes | None, int]:
        """The first sound packet from there on, if any, and where it ends."""
        with open(self.path, "rb") as file:
            return _first_sound(file, offset, self.size)


def found_at(path: str) -> Segment | None:
    """What an earlier boot left; None if it is in another version of the format."""
    segment = Segment(path, os.stat(path)[6])
    with open(path, "rb") as file:
        header = file.read(len(HEADER))
        if len(header) == len(HEADER) and header[:-1] == HEADER[:-1] and header != HEADER:
            return None
        count = path.split("/")[-1].partition("-")[2]
        if count:
            segment.unsent = int(count)
            return segment
        packet, offset = _first_sound(file, segment.cursor, segment.size)
        while packet:
            segment.unsent += 1
            packet, offset = _first_sound(file, offset, segment.size)
    return segment


def _first_sound(file: BinaryIO, offset: int, size: int) -> tuple[bytes | None, int]:
    """Damage costs the packets that it touches and no others, even if it hits a length."""
    while offset + _FRAME + len(START) <= size:
        file.seek(offset)
        ahead = file.read(64)
        at = ahead.find(START, _FRAME)
        if at < 0:
            offset += 64 - _FRAME - len(START) + 1
            continue
        length, checksum = struct.unpack_from("<HI", ahead, at - _FRAME)
        if len(START) <= length <= LARGEST_PACKET:
            file.seek(offset + at)
            packet = file.read(length)
            if len(packet) == length and crc32(packet) == checksum:
                return packet, offset + at + length
        offset += at - _FRAME + 1
    return None, size
