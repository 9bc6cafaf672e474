"""Talking to an MQTT broker, and deciding who else may."""
