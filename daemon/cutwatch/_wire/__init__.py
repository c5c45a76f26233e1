"""The type of every message and reply. They are plain dicts at run time.

pydantic can make a schema of each, and on Python 3.11 needs `typing_extensions.TypedDict` for that.
Times are RFC 3339 text, in UTC.
"""
