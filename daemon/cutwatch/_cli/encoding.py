"""Names may be in any script, whatever the locale."""

import io
import os
import sys


def allow_any_name() -> None:
    # In an ASCII locale such a name could not be typed, printed or opened. Python turns to UTF-8
    # there by itself, but not if that is switched off, and it can do so only as it starts.
    if sys.getfilesystemencoding() == "ascii" and sys.executable and "utf8" not in sys._xoptions:
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
