"""The int8 network, in a build of MicroPython that has TensorFlow Lite Micro as `microlite`."""

from array import array

import microlite

from wearable.glove import front_end

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from wearable.glove.columns import Column

_LARGEST_INPUT = 5


class Network:
    def __init__(self, about: dict[str, Any], weights: bytearray, exercises: int) -> None:
        if about["front_end"] != front_end.VERSION:
            raise ValueError("the network is for another front end")
        self._about, self._outputs = about, exercises + 2
        self._inputs = array("b")
        self._logits: list[int] = []
        self._interpreter = microlite.interpreter(
            weights, about["arena_bytes"], self._give, self._take
        )

    def judge(self, window: list[Column]) -> Generator[None, None, tuple[int | None, bool]]:
        """The exercise's number, unless the movement is unknown, and whether it is proper."""
        channels = yield from front_end.channels_of(window)
        about, width = self._about, len(channels)
        self._inputs = array("b", bytes(width * len(channels[0])))
        for channel, values in enumerate(channels):
            centre, spread = about["centre"][channel], about["spread"][channel]
            for step, value in enumerate(values):
                scaled = max(-_LARGEST_INPUT, min((value - centre) / spread, _LARGEST_INPUT))
                count = round(scaled / about["input_scale"] + about["input_zero"])
                self._inputs[step * width + channel] = max(-128, min(count, 127))
            yield
        if self._interpreter.invoke():
            raise ValueError("the network failed")
        # A logit of 0 is a probability of one half.
        which, (familiar, proper) = self._logits[:-2], self._logits[-2:]
        zero = about["logits_zero"]
        return which.index(max(which)) if familiar >= zero else None, proper >= zero

    def _give(self, interpreter: Any) -> None:
        tensor = interpreter.getInputTensor(0)
        for at, count in enumerate(self._inputs):
            tensor.setValue(at, count)

    def _take(self, interpreter: Any) -> None:
        tensor = interpreter.getOutputTensor(self._about["logits_output"])
        self._logits = [tensor.getValue(at) for at in range(self._outputs)]
