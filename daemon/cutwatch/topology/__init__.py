"""Reading a network from the files that describe it."""

import os
from collections.abc import Iterable
from pathlib import Path

from cutwatch._base.errors import InputError
from cutwatch_core import Network

from . import _load

__all__ = ["InputError", "load"]


def load(
    path: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    format: str | None = None,
    exclude_nodes: Iterable[str] = (),
    exclude_ports: Iterable[str] = (),
    endpoints: Iterable[str] = (),
    transit: Iterable[str] = (),
) -> Network:
    """Read a topology file, or merge a folder or a list of them.

    The format is detected unless it is named. The other arguments are globs. A file that cannot
    be read raises `InputError`, a `ValueError` whose message names the place and the cause.
    """
    paths = [path] if isinstance(path, str | os.PathLike) else path
    topology = _load.read(
        [Path(each) for each in paths],
        format=format,
        exclude_nodes=_as_list(exclude_nodes),
        exclude_ports=_as_list(exclude_ports),
        endpoints=_as_list(endpoints),
        transit=_as_list(transit),
    )
    return Network(topology.inventory)


def _as_list(globs: Iterable[str]) -> list[str]:
    return [globs] if isinstance(globs, str) else list(globs)
