"""The ports of every link. A million links have few port names, so each end holds a number."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from cutwatch._names.ports import port_at
from cutwatch_core._internal import Ports


class PortTable(Mapping[int, Ports]):
    """Holds the links that have a port. `numbers` has two places in `names` a link; 0 is none."""

    def __init__(self, names: Sequence[str], numbers: "array[int]") -> None:
        self._names = names
        self._numbers = numbers

    def get(self, link: int, default: Any = None) -> Any:
        first = port_at(link, 0)
        if not 0 <= first < len(self._numbers):
            return default
        near, far = self._numbers[first], self._numbers[first + 1]
        return (self._names[near] or None, self._names[far] or None) if near or far else default

    def __getitem__(self, link: int) -> Ports:
        ports: Ports | None = self.get(link)
        if ports is None:
            raise KeyError(link)
        return ports

    def __iter__(self) -> Iterator[int]:
        return iter(np.flatnonzero(self._pairs()).tolist())

    def __len__(self) -> int:
        return int(np.count_nonzero(self._pairs()))

    def _pairs(self) -> Any:
        return np.frombuffer(self._numbers, dtype=np.int64)
