"""A file of demands: how much traffic each node sends to each other."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from cutwatch._base.wording import counted
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.table import column_key, rows_from_header
from cutwatch_core import UnknownNameError
from cutwatch_core._internal import Inventory, bits_per_second, quote

from .graphs import sndlib
from .graphs.sndlib import ListedDemand

Demand = tuple[int, int, float]
"""A source, a target, and the bits a second that go that way."""

_COLUMNS = ("source", "target", "bps")


def read_demands(path: Path, inventory: Inventory) -> list[Demand]:
    """Read a table of `source`, `target` and `bps`, or SNDlib's. Rows of one pair add up."""
    file = File(path)
    node = cache(inventory.node)
    rates: dict[tuple[int, int], float] = defaultdict(float)
    for demand in sndlib.demands(file) if sndlib.recognises(file) else _in_table(file):
        try:
            rates[node(demand.source), node(demand.target)] += demand.bps
        except UnknownNameError as error:
            raise file.error(str(error), demand.line) from None
    if not rates:
        raise file.error("it holds no demands.")
    return [(source, target, bps) for (source, target), bps in rates.items()]


def _in_table(file: File) -> Iterator[ListedDemand]:
    if (table := rows_from_header(file, set(_COLUMNS))) is None:
        raise file.error('a table of demands needs the header "source,target,bps".')
    keys = [*map(column_key, next(table)[1])]
    places = [*map(keys.index, _COLUMNS)]
    for line, cells in table:
        if len(cells) <= max(places) or any(cells[len(keys) :]):
            raise file.error(f"the row has {counted(len(cells), 'column')}, not {len(keys)}.", line)
        source, target, rate = (cells[place] for place in places)
        yield ListedDemand(line, source, target, _bps(file, line, rate))


def _bps(file: File, line: int, cell: str) -> float:
    with suppress(ValueError):
        if 0 <= (bps := bits_per_second(cell)) < math.inf:
            return bps
    raise file.error(f'bps is 0 or more, such as 4e9 or "2G", not {quote(cell)}.', line)
