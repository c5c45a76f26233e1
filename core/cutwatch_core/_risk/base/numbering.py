"""One numbering for all that can fail, and arrays of such *elements*: links, nodes, then groups."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._inventory import Inventory, Selection
from cutwatch_core._risk.kernels.elements import Elements
from cutwatch_core._snapshot import Snapshot

from .effort import Effort

Kind = Literal["link", "node", "group"]
Numbers = NDArray[np.integer]
Mask = NDArray[np.bool_]

HARMLESS = -1
"""The harm of a failure that cuts nothing off and splits nothing. Any other is a node count."""

_BATCH = 2000
_known_elements: WeakKeyDictionary[Inventory, Elements] = WeakKeyDictionary()


def elements_of(inventory: Inventory, effort: Effort) -> Elements:
    """Number the links, the nodes and the groups together. That is done once an inventory."""
    if inventory not in _known_elements:
        first_node, groups = inventory.graph.link_count, inventory.groups.values()
        sizes = (len(group.links) + len(group.nodes) for group in groups)
        held = (chain(group.links, map(first_node.__add__, group.nodes)) for group in groups)
        _known_elements[inventory] = Elements(
            inventory.graph, as_array(sizes, effort), as_array(chain.from_iterable(held), effort)
        )
    return _known_elements[inventory]


def kind_of(elements: Elements, element: int) -> tuple[Kind, int]:
    """Say what an element is, and give its number among those of its kind."""
    if element < elements.first_node:
        return "link", element
    if element < elements.first_group:
        return "node", element - elements.first_node
    return "group", element - elements.first_group


def members(elements: Elements, chosen: Iterable[int]) -> Selection:
    """Give the links and nodes that some elements stand for."""
    held = [member for element in chosen for member in elements.members_of(element).tolist()]
    first_node = elements.first_node
    return Selection(
        frozenset(member for member in held if member < first_node),
        frozenset(member - first_node for member in held if member >= first_node),
    )


def failed_elements(snapshot: Snapshot, effort: Effort) -> Numbers:
    links, nodes = (as_array(numbers, effort) for numbers in snapshot.failed)
    return np.concatenate([links, nodes + snapshot.inventory.graph.link_count])


def as_array(numbers: Iterable[float], effort: Effort, dtype: type = np.int32) -> Numbers:
    """Make an array a little at a time, since numpy holds the GIL while it reads a list."""
    remaining = iter(numbers)
    parts: list[Numbers] = []
    while not parts or len(parts[-1]) == _BATCH:
        effort.tick()
        parts.append(np.fromiter(islice(remaining, _BATCH), dtype))
    return np.concatenate(parts)


def as_mask(numbers: Iterable[int], count: int, effort: Effort) -> Mask:
    mask = np.zeros(count, dtype=bool)
    mask[as_array(numbers, effort)] = True
    return mask


def batches(numbers: Numbers) -> list[Numbers]:
    """Cut an array into steps of work. There is always one."""
    return [numbers[start : start + _BATCH] for start in range(0, len(numbers) or 1, _BATCH)]


def worst_first(harms: Numbers) -> Numbers:
    """Give the order that puts the greatest harm first, and keeps equals as they are."""
    return np.argsort(-harms, kind="stable")
