"""Reading one device: its ports, and the neighbours that it sees on them."""
