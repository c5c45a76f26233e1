"""Settings of the interpreter and the allocator that suit a daemon."""

import ctypes
import gc
import platform
import sys

_M_MMAP_THRESHOLD = -3


def return_large_blocks() -> None:
    """Have the arrays of an old epoch go back to the system. Each thread would keep its own."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, 2 << 20)


def settle_in() -> None:
    """Call this once the topology is read."""
    # A thread with Python work to do makes the event loop wait this long for each turn.
    sys.setswitchinterval(0.0005)
    # Most objects so far last for ever, so spare the collector from walking them.
    gc.freeze()
