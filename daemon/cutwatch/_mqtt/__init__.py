"""MQTT: a thin shell round `Live`."""
