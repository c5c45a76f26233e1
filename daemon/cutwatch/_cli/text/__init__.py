"""Replies in words, for a person or a spreadsheet."""
