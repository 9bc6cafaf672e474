"""Packets on flash, from when they are made until a receipt names them."""

import os

from micropython import const

from wearable import files
from wearable.packets import number_of
from wearable.segment import Segment, found_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_IN_FLIGHT = const(16)
_RESEND_MS = const(10_000)
_LEFT_FOR_OTHER_FILES = const(160 * 1024)  # two models, the config, and littlefs's own copies
_LEFT_FOR_EVENTS = const(16 * 1024)
_SMALLEST_SEGMENT = const(16_000)  # four blocks, less what littlefs takes of them
_MOST_SEGMENTS = const(64)  # each takes some heap


class _Sent:
    def __init__(self, packet: bytes, segment: Segment, offset: int, due_ms: int) -> None:
        self.boot, self.seq = number_of(packet)
        self.segment, self.offset, self.due_ms = segment, offset, due_ms


class Spool:
    def __init__(self, folder: str, most_bytes: int | None = None) -> None:
        self.damaged = 0  # packets that the flash did not give back
        self.foreign = 0  # files that this firmware cannot read, and leaves alone
        self._folder = folder
        self._segments: list[Segment] = []
        self._open: Segment | None = None
        self._appended = self._last_number = 0
        self._sent: list[_Sent] = []
        self._recover()
        block, _, _, free_blocks = os.statvfs(folder)[:4]
        room = self._used() + block * free_blocks - _LEFT_FOR_OTHER_FILES
        self._capacity = min(room, most_bytes or room)
        self._segment_bytes = max(_SMALLEST_SEGMENT, self._capacity // _MOST_SEGMENTS)

    def __len__(self) -> int:
        return len(self._sent) + sum(each.unsent for each in self._segments)

    def is_half_full(self) -> bool:
        return 2 * self._used() >= self._capacity

    def append(self, packet: bytes, is_event: bool) -> bool:
        """False if there is no room. What is already here is never given up for it."""
        if self._used() + len(packet) > self._capacity - (0 if is_event else _LEFT_FOR_EVENTS):
            return False
        if self._open and self._open.size + len(packet) > self._segment_bytes:
            self._seal()
        # After a failed write the file's end is unknown, so the second try takes a new one.
        return self._write(packet) or self._write(packet)

    def next_to_send(self, now_ms: int) -> bytes | None:
        for sent in self._sent:
            if sent.due_ms <= now_ms:
                sent.due_ms = now_ms + _RESEND_MS
                return self._read_again(sent)
        if len(self._sent) < _IN_FLIGHT:
            # The newest file first, so that a backlog does not delay live feedback.
            for segment in self._segments[-1:] + self._segments:
                if segment.unsent:
                    return self._read_next(segment, now_ms + _RESEND_MS)
        return None

    def resend_all(self) -> None:
        for sent in self._sent:
            sent.due_ms = 0

    def settle(self, receipt: dict[str, Any]) -> None:
        refused = [(each["seq"], each["seq"]) for each in receipt.get("refused", ())]
        spans = receipt.get("stored", []) + refused
        for sent in self._sent[:]:
            if sent.boot == receipt["boot"] and any(a <= sent.seq <= b for a, b in spans):
                self._sent.remove(sent)
                self._free_if_settled(sent.segment)

    def _used(self) -> int:
        return sum(each.flash_bytes for each in self._segments)

    def _write(self, packet: bytes) -> bool:
        if self._open is None:
            self._last_number += 1
            self._open, self._appended = Segment(f"{self._folder}/{self._last_number:08d}"), 0
            self._segments.append(self._open)
        segment = self._open
        try:
            segment.append(packet)
        except OSError:
            self._seal()
            self._free_if_settled(segment)
            return False
        self._appended += 1
        return True

    def _seal(self) -> None:
        segment, self._open = self._open, None
        try:
            if segment:
                segment.seal(self._appended)
        except OSError:
            pass  # the next boot counts its packets instead

    def _read_next(self, segment: Segment, due_ms: int) -> bytes | None:
        packet, end = self._read(segment, segment.cursor)
        if packet:
            # In this order, so that running out of memory between the two skips nothing.
            self._sent.append(_Sent(packet, segment, segment.cursor, due_ms))
            segment.cursor, segment.unsent = end, segment.unsent - 1
        elif segment in self._segments:
            self.damaged += segment.unsent
            segment.unsent = 0
            self._free_if_settled(segment)
        return packet

    def _read_again(self, sent: _Sent) -> bytes | None:
        packet, _ = self._read(sent.segment, sent.offset)
        if packet and number_of(packet) == (sent.boot, sent.seq):
            return packet
        if sent in self._sent:
            self.damaged += 1
            self._sent.remove(sent)
            self._free_if_settled(sent.segment)
        return None

    def _read(self, segment: Segment, offset: int) -> tuple[bytes | None, int]:
        try:
            return segment.read(offset)
        except OSError:
            # The fault may pass, so the file stays for the next boot.
            self.foreign += 1
            self._capacity -= segment.flash_bytes
            self._sent = [each for each in self._sent if each.segment is not segment]
            self._forget(segment)
            return None, offset

    def _free_if_settled(self, segment: Segment) -> None:
        if not (segment.unsent or any(each.segment is segment for each in self._sent)):
            files.remove(segment.path)
            self._forget(segment)

    def _forget(self, segment: Segment) -> None:
        self._segments.remove(segment)
        if segment is self._open:
            self._open = None

    def _recover(self) -> None:
        try:
            names = os.listdir(self._folder)
        except OSError:
            os.mkdir(self._folder)
            return
        for name in sorted(names):
            try:
                self._last_number = max(self._last_number, int(name[:8]))
                segment = found_at(f"{self._folder}/{name}")
            except (OSError, ValueError):
                segment = None
            if segment:
                self._segments.append(segment)
                self._free_if_settled(segment)
            else:
                self.foreign += 1
