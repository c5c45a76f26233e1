"""Working out what the daemon missed while it was away from its broker. No I/O."""
