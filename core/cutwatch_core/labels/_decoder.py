"""The decoder. It sees labels and nothing else."""

from collections.abc import Iterable

from . import _any_failures, _known_failures
from ._format import Kind, LabelError, Reader


def is_cut(u: bytes, v: bytes, failed: Iterable[bytes] = ()) -> bool:
    """Tell from their labels whether losing the failed nodes separates u from v.

    A failed node is connected to nothing, not even itself. Labels from `mark_known` take no
    failed nodes, since u's label holds its own.

    A label that is damaged, or is not of the same network as u's, raises a ValueError.
    """
    if isinstance(failed, bytes | bytearray | memoryview):
        raise TypeError("failed is a list of labels, even of one.")
    first, *others = (Reader(label, place) for place, label in enumerate([u, v, *failed]))
    for label in others:
        if label.kind != first.kind:
            raise LabelError(
                label.place, "and the first are of two kinds: only one was made for known failures."
            )
        if label.network != first.network:
            raise LabelError(
                label.place, "and the first come from different networks, or versions of one."
            )
    second, *lost = others
    if first.kind == Kind.ANY_FAILURES:
        return _any_failures.decode(first, second, lost)
    if lost:
        raise LabelError(2, "is one too many: labels made for known failures take only u and v.")
    return _known_failures.decode(first, second)
