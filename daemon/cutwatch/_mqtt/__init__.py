"""MQTT, and all that is known of the broker."""
