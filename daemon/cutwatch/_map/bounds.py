"""How long the page's lists may be."""

MOST_LISTED = 30
"""Rows in a list."""
MOST_NAMED = 8
"""Names in a row."""
