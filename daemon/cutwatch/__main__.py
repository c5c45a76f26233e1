"""Where the program starts, also as `python -m cutwatch`."""

import atexit
import gc
import signal
import sys


def main() -> None:
    if sys.argv[1:2] in (["run"], ["poll"]):
        # Imports take a while, and a reload that is asked for meanwhile has nothing to do.
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    # Python would look for garbage among all its modules as it exits, for a tenth of a second.
    atexit.register(gc.freeze)
    from ._cli import main as command_line

    command_line()


if __name__ == "__main__":
    main()
