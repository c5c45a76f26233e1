"""A network while it is being read."""
