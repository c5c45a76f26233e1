"""The running daemon's state: the lock round the monitor, readiness, journal and counters."""
