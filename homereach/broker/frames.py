"""MQTT 3.1.1 messages at QoS 0 as bytes, for reading and writing them by the thousand."""

PUBLISH = 0x30
_IGNORED_FLAG = 0x01  # "retained"

Published = tuple[str, bytes]
"""A topic and a payload."""


def frame(kind: int, body: bytes) -> bytes:
    head, rest = bytearray([kind]), len(body)
    while rest > 127:
        rest, low = divmod(rest, 128)
        head.append(low | 128)
    return bytes([*head, rest]) + body


def text(value: str) -> bytes:
    encoded = value.encode()
    return len(encoded).to_bytes(2) + encoded


def publish(topic: str, payload: bytes) -> bytes:
    return frame(PUBLISH, text(topic) + payload)


def extent(data: bytes, start: int = 0) -> tuple[int, int] | None:
    """Where the body of the frame at `start` begins and ends. None if its head is not all here."""
    length = 0
    for place, byte in enumerate(data[start + 1 : start + 5]):
        length |= (byte & 127) << 7 * place
        if byte < 128:
            return start + place + 2, start + place + 2 + length
    return None


def leading_messages(data: bytes) -> tuple[list[Published], int]:
    """Up to the first frame that is cut short or of another kind, and the bytes that they take."""
    messages, at, size = [], 0, len(data)
    while at < size and data[at] & ~_IGNORED_FLAG == PUBLISH:
        found = extent(data, at)
        if found is None or found[1] > size:
            break
        body, at = found
        payload_at = body + 2 + (data[body] << 8 | data[body + 1])
        messages.append((data[body + 2 : payload_at].decode(errors="replace"), data[payload_at:at]))
    return messages, at
