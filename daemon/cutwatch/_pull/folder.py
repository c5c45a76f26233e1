"""The folder that holds the lists, and what a new pull changes in it."""

import json
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from cutwatch._analysis.risks import single_points
from cutwatch._base.errors import InputError
from cutwatch._wire.discovery import NodesAndLinks, PullReply
from cutwatch.topology._load import Topology, read
from cutwatch.topology._readers.netbox.api import CAVEATS
from cutwatch_core._internal import Inventory

from .lists import NAMES, Lists

_FILES = {name: f"{name}.json" for name in NAMES}
_Facts = dict[str, dict[str, object]]
"""What is known of each node, or of each link, by name."""


class Folder:
    """Making one checks it, so that a mistake shows before the server is asked."""

    def __init__(self, path: Path, vantage: list[str]) -> None:
        self._path = path
        self._vantage = vantage
        if not (path.is_dir() or (path.parent.is_dir() and not path.exists())):
            raise InputError(f"--out: {path} is no folder, and cannot be made one.")
        for other in (*path.glob("*.json"), *path.glob("*.csv")):
            if other.name not in _FILES.values():
                why = "It could keep a cable that is gone, so move it elsewhere."
                raise InputError(f"--out: {other} is not one of the lists that are pulled. {why}")

    def update(self, lists: Lists, caveats: list[str], *, write: bool) -> PullReply:
        """Replace the files only once all the new ones are written, and can be read."""
        if not (lists["cables"] or lists["wireless-links"]):
            advice = "Check the filters, and what the token may view."
            raise InputError(f"there is no cable, so {self._path} is left as it was. {advice}")
        old = None
        with suppress(InputError):  # What cannot be read is replaced like the rest.
            old = read([it for name in _FILES.values() if (it := self._path / name).exists()])
        beside = self._path if self._path.exists() else self._path.parent
        try:
            with TemporaryDirectory(prefix=".pull-", dir=beside) as made:
                staging = Path(made)  # It drops a leading "./", as the readers' messages do.
                files = _write(staging, lists, caveats)
                new = self._read(files, staging)
                if write:
                    self._path.mkdir(exist_ok=True)
                    for file in files:
                        file.replace(self._path / file.name)
        except OSError as error:
            raise InputError(f"cannot write in {self._path}: {error.strerror}.") from None
        warnings = [warning.replace(str(staging), str(self._path)) for warning in new.warnings]
        return self._compare(old.inventory if old else None, new.inventory, write, warnings)

    def _read(self, files: list[Path], staging: Path) -> Topology:
        try:
            return read(files, format="netbox")
        except InputError as error:
            why = str(error).replace(f"{staging}/", "the new ")
            raise InputError(f"{self._path} is left as it was, because of {why}") from None

    def _compare(
        self, old: Inventory | None, new: Inventory, written: bool, warnings: list[str]
    ) -> PullReply:
        weak_before = single_points(old, self._vantage) if old else {}
        weak_now = single_points(new, self._vantage)
        nodes_before, links_before = _facts(old) if old else ({}, {})
        nodes, links = _facts(new)
        return {
            "out": str(self._path),
            "existed": old is not None,
            "written": written,
            "nodes": len(nodes),
            "links": len(links),
            "endpoints": len(new.endpoints),
            "added": _only_in((nodes, links), (nodes_before, links_before)),
            "changed": _changes("node", nodes_before, nodes)
            + _changes("link", links_before, links),
            "removed": _only_in((nodes_before, links_before), (nodes, links)),
            "single_points_of_failure": {
                "count": len(weak_now),
                "new": [it for it in weak_now if it not in weak_before],
                "gone": [it for it in weak_before if it not in weak_now],
            },
            "warnings": warnings,
        }


def _write(folder: Path, lists: Lists, caveats: list[str]) -> list[Path]:
    """Write each list as one page of the API's. The caveats go with the cables."""
    for name, records in lists.items():
        page = {"count": len(records), "results": records}
        if name == "cables":
            page[CAVEATS] = caveats
        (folder / _FILES[name]).write_text(json.dumps(page))
    return [folder / name for name in _FILES.values()]


def _facts(inventory: Inventory) -> tuple[_Facts, _Facts]:
    graph, doubts = inventory.graph, inventory.doubts
    nodes: _Facts = {
        inventory.name(node): {
            "role": node in inventory.endpoints,
            "doubt": doubts.nodes.get(node) or doubts.paths.get(node),
        }
        for node in range(graph.node_count)
    }
    links: _Facts = {}
    for link in range(graph.link_count):
        names, ports = map(inventory.name, graph.ends_of(link)), inventory.ports.get(link)
        links[inventory.link_id(link)] = {
            "ends": set(zip(names, ports or (None, None), strict=True)),
            "speed": inventory.link_speed.get(link),
            "groups": set(inventory.link_groups.get(link, ())),
            "doubt": doubts.links.get(link),
        }
    return nodes, links


def _only_in(these: tuple[_Facts, _Facts], those: tuple[_Facts, _Facts]) -> NodesAndLinks:
    return {
        "nodes": [name for name in these[0] if name not in those[0]],
        "links": [name for name in these[1] if name not in those[1]],
    }


def _changes(kind: str, before: _Facts, after: _Facts) -> list[str]:
    return [
        f"{kind} {name}: {', '.join(key for key in facts if facts[key] != before[name][key])}"
        for name, facts in after.items()
        if before.get(name, facts) != facts
    ]
