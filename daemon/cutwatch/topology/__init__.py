"""Reading a network from the files that describe it."""

import os
from collections.abc import Iterable
from pathlib import Path

from cutwatch_core import Network

from .._base.errors import InputError
from . import _load

__all__ = ["InputError", "load"]


def load(
    path: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    format: str | None = None,
    exclude_nodes: Iterable[str] = (),
    exclude_ports: Iterable[str] = (),
) -> Network:
    """Read a topology file, or merge a folder or a list of them.

    The format is detected unless it is named. The exclusions are globs. A file that cannot be
    read raises `InputError`, a `ValueError` whose message names the place and the cause.
    """
    paths = [path] if isinstance(path, str | os.PathLike) else path
    topology = _load.read(
        [Path(each) for each in paths],
        format=format,
        exclude_nodes=_globs(exclude_nodes),
        exclude_ports=_globs(exclude_ports),
    )
    return Network(topology.inventory)


def _globs(globs: Iterable[str]) -> list[str]:
    return [globs] if isinstance(globs, str) else list(globs)
