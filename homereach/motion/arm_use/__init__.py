"""Everyday arm use from a sensor on each arm; docs/arm-use.md has the method.

Samples become `seconds`, the worn seconds of both arms become `pairs`, and pairs become `sums`,
which add up over any span and give the six measures.
"""
