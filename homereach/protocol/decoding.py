"""From what a device sent, in either form, to a packet or the reason why it is none."""

import re
from contextlib import suppress

from homereach.protocol import binary_form, json_form
from homereach.protocol.packet import MAX_NUMBER, MAX_PACKET_BYTES, Packet, PacketError

_ENDS_BYTES = 4096


def decode(payload: bytes) -> Packet:
    """Raises `PacketError` and nothing else, whatever the payload."""
    try:
        if len(payload) > MAX_PACKET_BYTES:
            raise PacketError(f"{len(payload)} bytes is over the limit of {MAX_PACKET_BYTES}")
        if payload.startswith(binary_form.MAGIC):
            return binary_form.decode(payload)
        return json_form.from_object(json_form.parse_object(payload))
    except PacketError as error:
        raise PacketError(str(error), as_number(*_stated_number(payload))) from None


def as_number(boot: object, seq: object) -> tuple[int, int] | None:
    """A refusal needs the packet's number, or the device would resend it for ever."""
    if type(boot) is int and type(seq) is int and min(boot, seq) >= 0:
        return (boot, seq) if max(boot, seq) <= MAX_NUMBER else None
    return None


def _stated_number(payload: bytes) -> tuple[object, object]:
    if payload.startswith(binary_form.MAGIC):
        if len(payload) < binary_form.HEAD.size:
            return None, None
        _, _, boot, seq, _, _ = binary_form.HEAD.unpack_from(payload)
        return boot, seq
    if len(payload) <= MAX_PACKET_BYTES:
        with suppress(PacketError):
            sent = json_form.parse_object(payload)
            return sent.get("boot"), sent.get("seq")
    ends = payload[:_ENDS_BYTES] + b"\0" + payload[_ENDS_BYTES:][-_ENDS_BYTES:]
    return _integer_field(b"boot", ends), _integer_field(b"seq", ends)


def _integer_field(name: bytes, text: bytes) -> int | None:
    found = set(re.findall(rb'"%s"\s*:\s*(\d{1,16})\s*[,}]' % name, text))
    return int(found.pop()) if len(found) == 1 else None
