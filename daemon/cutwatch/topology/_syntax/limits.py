"""How deep a file may be nested."""

import re

DEEPEST = 64
TOO_DEEP = f"it is nested more than {DEEPEST} deep, which is the limit."
# tomllib takes quadratic time over a key with many dots.
LONG_TOML_KEY = re.compile(
    rf"""(?m)(?:^|[{{,])[ \t\[]*+(?:[\w"'-]++[ \t]*+\.[ \t]*+){{{DEEPEST}}}"""
)
