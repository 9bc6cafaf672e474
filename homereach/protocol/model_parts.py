"""A model on its way to a device: `config` names it, and it comes in parts that a heap can hold."""

from hashlib import sha256

from homereach.protocol.messages import ModelOffer

PART_BYTES = 2048
LARGEST_MODEL_BYTES = 64 * 1024
_TAG_BYTES = 8


def offer(model_id: str, content: bytes) -> ModelOffer:
    return ModelOffer(id=model_id, sha256=sha256(content).hexdigest(), size_bytes=len(content))


def parts(content: bytes) -> list[bytes]:
    """Each begins as the checksum does, so that a device can tell it from an earlier model's."""
    tag = sha256(content).digest()[:_TAG_BYTES]
    return [tag + content[at : at + PART_BYTES] for at in range(0, len(content), PART_BYTES)]
