"""From a few addresses to a topology file."""
