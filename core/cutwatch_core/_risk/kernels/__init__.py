"""The hot loops of the analyses. An object here is immutable, or is for one thread at a time."""
