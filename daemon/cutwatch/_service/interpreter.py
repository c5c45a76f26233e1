"""Settings of the interpreter and the allocator that suit a daemon."""

import ctypes
import gc
import platform
import sys

_M_ARENA_MAX = -8
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def share_one_heap() -> None:
    """Let a new epoch reuse the memory of an old one. Each thread would keep a heap of its own."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def settle_in() -> None:
    """Call this once the topology is read."""
    # A thread with Python work to do makes the event loop wait this long for each turn.
    sys.setswitchinterval(0.0005)
    # Most objects so far last for ever, so spare the collector from walking them.
    gc.freeze()
    # A list of events is thousands of objects that soon go. By default each would be walked twice.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
