"""A model as the one file that a glove keeps; docs/protocol.md has the layout."""

import json
import math
import struct
from collections.abc import Iterable
from functools import cache
from typing import Any

from homereach.learn.model import Model
from homereach.learn.windows import samples_in
from homereach.protocol.model_parts import LARGEST_MODEL_BYTES

HEADER = b"HRMD\x01"
_ARENA_OVERHEAD_BYTES = 10 * 1024  # TensorFlow Lite Micro's own records; a generous guess


def for_glove(models: Iterable[Model]) -> Model | None:
    """The one that the workers would choose for a glove alone."""
    gloves = (each for each in models if each.card.layout.is_glove)
    return next(
        (each for each in gloves if each.card.layout.worn in [("glove",), ("sensor",)]), None
    )


@cache
def model_file(model: Model) -> bytes:
    """A network that no device could hold is left out, and the tree serves."""
    whole = _file(model, _about_network(model), model.networks["int8"])
    return whole if len(whole) <= LARGEST_MODEL_BYTES else _file(model, None, b"")


def _file(model: Model, about_network: dict[str, Any] | None, network: bytes) -> bytes:
    card = model.card
    told = {
        "exercises": card.exercises,
        "window_samples": samples_in(card.window_s),
        "groups": card.layout.groups,
        "flex_channels": card.layout.flex_channels,
        "may_name": card.may_name,
        "judges_proper": card.judges_proper,
        "tree": card.two_sum_tree,
        "network": about_network,
    }
    # MicroPython misreads an escaped surrogate pair, so text stays UTF-8.
    text = json.dumps(told, separators=(",", ":"), ensure_ascii=False).encode()
    return HEADER + struct.pack("<H", len(text)) + text + network


def _about_network(model: Model) -> dict[str, Any]:
    """What MicroPython's binding cannot ask of the network itself."""
    from ai_edge_litert.interpreter import Interpreter, OpResolverType

    network = model.networks["int8"]
    plain = OpResolverType.BUILTIN_WITHOUT_DEFAULT_DELEGATES
    interpreter = Interpreter(model_content=network, experimental_op_resolver_type=plain)
    (entry,), exits = interpreter.get_input_details(), interpreter.get_output_details()
    logits = min(range(len(exits)), key=lambda at: exits[at]["shape"][-1])
    # A layer needs its input and its output at once. Those have a first axis of 1; weights do not.
    shapes = [each["shape"].tolist() for each in interpreter.get_tensor_details()]
    largest_bytes = max(math.prod(shape) for shape in shapes if shape[:1] == [1])
    return {
        "front_end": model.card.front_end,
        "size_bytes": len(network),
        "arena_bytes": 2 * largest_bytes + _ARENA_OVERHEAD_BYTES,
        "centre": model.card.scaling.centre,
        "spread": model.card.scaling.spread,
        "input_scale": entry["quantization"][0],
        "input_zero": entry["quantization"][1],
        "logits_output": logits,
        "logits_zero": exits[logits]["quantization"][1],
    }
