"""Talking to a broker. No other package imports an MQTT library."""
