"""A label's bytes.

| bytes | hold |
|---|---|
| 2 | "CW" |
| 1 | the version of this format |
| 1 | the scheme |
| 8 | a fingerprint of the network, and of the order that the marker put its nodes in |
| any | the scheme's numbers, seven bits to a byte, low bits first; the top bit means "more" |
| 4 | a CRC-32 of all the above, big end first |

The checks catch accidents. They are no signature.
"""

import struct
import zlib
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import lru_cache
from hashlib import blake2b
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._inventory import Inventory

_MAGIC = b"CW"
_VERSION = 1
_HEADER = struct.Struct("2sBB8s")
_CHECKSUM_BYTES = 4
OVERHEAD = _HEADER.size + _CHECKSUM_BYTES


class Kind(IntEnum):
    KNOWN_FAILURES = 1
    ANY_FAILURES = 2


class LabelError(ValueError):
    """A label is refused. `place` counts u, v and then the failed nodes, from 0."""

    def __init__(self, place: int, problem: str) -> None:
        super().__init__(place, problem)
        self.place = place
        self.problem = problem

    def __str__(self) -> str:
        owner = "uv"[self.place] if self.place < 2 else f"failed[{self.place - 2}]"
        return f"the label of {owner} {self.problem}"


def header(kind: Kind, inventory: Inventory, position: NDArray[np.int32]) -> bytes:
    """Start the labels of a network whose nodes have these positions."""
    names = [inventory.name(node) for node in np.argsort(position).tolist()]
    links = np.sort(position[inventory.graph.ends], axis=1)
    fingerprint = blake2b(ascii(names).encode(), digest_size=8)
    fingerprint.update(links[np.lexsort(links.T)].astype("<i4").tobytes())
    return _HEADER.pack(_MAGIC, _VERSION, kind, fingerprint.digest())


def sealed(label: bytes) -> bytes:
    return label + zlib.crc32(label).to_bytes(_CHECKSUM_BYTES)


def pack(numbers: Iterable[int]) -> bytes:
    return b"".join(map(_pack_one, numbers))


def pack_rising(numbers: Sequence[int]) -> bytes:
    """Write how many there are, and the step up to each."""
    return pack([len(numbers), *(high - low for low, high in pairwise([0, *numbers]))])


@lru_cache(maxsize=1 << 14)
def _pack_one(number: int) -> bytes:
    digits = bytearray()
    while number >= 0x80:
        digits.append(number & 0x7F | 0x80)
        number >>= 7
    digits.append(number)
    return bytes(digits)


class Reader:
    """Checks a label, and then reads its numbers in order."""

    def __init__(self, label: bytes, place: int) -> None:
        if not isinstance(label, bytes | bytearray | memoryview):
            raise TypeError(f"a label is bytes, not {type(label).__name__}.")
        label = bytes(label)
        self.place = place
        if not label.startswith(_MAGIC):
            raise LabelError(place, "is damaged, or is not a cutwatch label.")
        if len(label) < OVERHEAD or sealed(label[:-_CHECKSUM_BYTES]) != label:
            raise self._damaged()
        _, version, self.kind, self.network = _HEADER.unpack_from(label)
        if version != _VERSION:
            raise LabelError(
                place, f"is in format {version}, and this cutwatch reads format {_VERSION}."
            )
        if self.kind not in list(Kind):
            raise self._damaged()
        self._bytes = iter(label[_HEADER.size : -_CHECKSUM_BYTES])

    def numbers(self, count: int) -> list[int]:
        numbers: list[int] = []
        number = shift = 0
        for byte in self._bytes if count else ():
            if byte < 0x80:
                numbers.append(number | byte << shift)
                if len(numbers) == count:
                    break
                number = shift = 0
            elif shift < 28:
                number |= (byte & 0x7F) << shift
                shift += 7
            else:
                break
        if len(numbers) < count:
            raise self._damaged()
        return numbers

    def rising(self) -> list[int]:
        return list(accumulate(self.numbers(*self.numbers(1))))

    def _damaged(self) -> LabelError:
        return LabelError(self.place, "is damaged. Copy it again, or mark the network again.")
