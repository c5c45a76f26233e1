"""How deep a file may be nested."""

DEEPEST = 64
TOO_DEEP = f"it is nested more than {DEEPEST} deep, which is the limit."
