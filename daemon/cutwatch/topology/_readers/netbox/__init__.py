"""NetBox and Nautobot."""
