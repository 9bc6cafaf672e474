"""The interface of `microlite`. It takes the same heap, and has the test run the real network."""

import json
import sys
from binascii import crc32


class Tensor:
    def __init__(self, values):
        self.values = values

    def getValue(self, at):
        return self.values[at]

    def setValue(self, at, value):
        assert isinstance(value, int)
        self.values[at] = value & 255


class interpreter:
    def __init__(self, model, arena_bytes, give, take):
        assert isinstance(model, bytearray)
        self.model, self.arena, self.give, self.take = model, bytearray(arena_bytes), give, take

    def getInputTensor(self, index):
        return Tensor(self.arena)

    def getOutputTensor(self, index):
        return Tensor(self.outputs[index])

    def invoke(self):
        self.give(self)
        sys.stdout.write(f"@invoke {crc32(self.model)} ")
        for at in range(0, 2048, 128):
            sys.stdout.write(self.arena[at : at + 128].hex())
        print()
        self.outputs = json.loads(sys.stdin.readline())
        self.take(self)
        return 0
