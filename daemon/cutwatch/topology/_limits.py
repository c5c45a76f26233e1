"""How large a topology may be, and how deep its file may be nested."""

import re

MOST_NODES = 10_000_000
MOST_LINKS = 50_000_000
DEEPEST = 64
TOO_DEEP = f"it is nested more than {DEEPEST} deep, which is the limit."
# tomllib takes quadratic time over a key with many dots.
LONG_TOML_KEY = re.compile(
    rf"""(?m)(?:^|[{{,])[ \t\[]*+(?:[\w"'-]++[ \t]*+\.[ \t]*+){{{DEEPEST}}}"""
)
