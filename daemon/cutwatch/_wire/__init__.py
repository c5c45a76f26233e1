"""The type of every message and reply. They are plain dicts at run time."""
