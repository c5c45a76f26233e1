"""The general graph formats."""
