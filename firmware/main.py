"""MicroPython runs this file at power-on."""

from wearable.app import run

run()
