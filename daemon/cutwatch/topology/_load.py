"""Reading a topology."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

import numpy as np

from cutwatch_core._inventory import Inventory

from . import _formats
from ._draft import Draft
from ._file import File
from ._finish import enrol_members, finish, unusable_names


@dataclass(frozen=True)
class Topology:
    inventory: Inventory
    format: str
    notes: list[str]
    """What was skipped or merged."""
    warnings: list[str]
    """What looks like a mistake, as far as that is cheap to see."""


def read(
    paths: Sequence[Path],
    *,
    format: str | None = None,
    exclude_nodes: Sequence[str] = (),
    exclude_ports: Sequence[str] = (),
) -> Topology:
    (path,) = paths
    file = File(path)
    found = _formats.named(format) if format else _formats.detect(file)
    if found is None:
        raise file.error("its format is not known.")
    draft = Draft(file.name)
    found.reader.read(file, draft)
    if not len(draft.names):
        raise file.error("it holds no nodes.")
    enrol_members(draft)
    if exclude_ports:
        draft.keep_links(
            np.array(
                [
                    not any(p and fnmatch(p, g) for p in draft.ports_of(k) for g in exclude_ports)
                    for k in range(draft.link_count)
                ],
                dtype=bool,
            )
        )
    if exclude_nodes:
        draft.keep_nodes(
            np.array([not any(fnmatch(n, g) for g in exclude_nodes) for n in draft.names.items])
        )
    inventory = finish(draft)
    warnings = draft.warnings + unusable_names(draft, inventory)
    return Topology(inventory, found.name, draft.notes(), warnings)
