"""The wearable's firmware, in MicroPython; see docs/firmware.md.

MicroPython has no `typing` and never evaluates annotations, so what only they need is imported
under a `TYPE_CHECKING` of each file's own.
"""

VERSION = "esp32 1"
