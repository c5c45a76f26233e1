"""Writing the topology file, and saying what has changed."""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from cutwatch._analysis.risks import single_points
from cutwatch._base.errors import InputError
from cutwatch._base.text import read_text
from cutwatch._wire.discovery import DiscoverReply, UnansweredDevice
from cutwatch.topology._load import Topology, read

from .cables import FoundCable, cables_between, path_doubts
from .crawl import Crawl, Scope
from .document import Document
from .facts import routing_of
from .hosts import Host, Hosts
from .update import Update, describe, no_changes

_NEW_FILE = "# Found by `cutwatch discover`. Edit it freely: another run keeps your changes.\n"


class TopologyFile:
    """Making one checks the file, so that a mistake shows before any device is asked."""

    def __init__(self, path: Path, vantage: list[str]) -> None:
        self._path = path
        self._vantage = vantage
        if not path.parent.is_dir():
            raise InputError(f"--out: there is no folder {path.parent}.")
        self._read()

    def _read(self) -> tuple[str, Topology | None]:
        path = self._path
        if not path.exists() or (path.is_file() and not path.stat().st_size):
            return _NEW_FILE, None
        if not path.is_file() or (topology := read([path])).format != "toml":
            raise InputError(f"--out: {path} is not a topology in cutwatch's own format.")
        text = read_text(path)
        Document(text, str(path))
        return text.replace("\n", "\r\n") if _has_crlf(path, text) else text, topology

    def update(self, crawl: Crawl, scope: Scope, *, prune: bool, write: bool) -> DiscoverReply:
        if not crawl.answers:
            given, why = next(iter(crawl.failures.items()))
            raise InputError(
                f"nothing was found. {given}: {why}. Check the address, --port, and the "
                "community or the user: an agent ignores a community that it does not know."
            )
        # Someone may have edited it during the crawl.
        old_text, old = self._read()
        document = Document(old_text, str(self._path))
        hosts = Hosts(crawl)
        cables = cables_between(hosts)
        update = Update(document, hosts.all, cables, scope)
        kept_text = document.text()
        update.prune()
        text = document.text() if prune else kept_text
        new = self._parsed(text)
        weak_before, weak_now = self._weak_points(old), self._weak_points(new)
        weak_as_seen = weak_now
        if update.missing["links"] and not prune:
            weak_as_seen = self._weak_points(self._parsed(_without_groups(document)))
        if write and text != old_text:
            self._write(text)
        silent = [host for host in hosts.all if not host.visit and not host.is_segment]
        return {
            "out": str(self._path),
            "existed": old is not None,
            "written": write and text != old_text,
            "nodes": new.inventory.graph.node_count,
            "links": new.inventory.graph.link_count,
            "endpoints": len(new.inventory.endpoints),
            "answered": sum(1 for host in hosts.all if host.visit),
            "added": update.added,
            "changed": update.changed,
            "missing": no_changes() if prune else update.missing,
            "removed": update.missing if prune else no_changes(),
            "single_points_of_failure": {
                "count": len(weak_now),
                "new": [it for it in weak_now if it not in weak_before],
                "gone": [it for it in weak_before if it not in weak_now],
                "without_missing": [it for it in weak_as_seen if it not in weak_now],
            },
            "unanswered": _unanswered(crawl, silent, update.names),
            "unread_routing_links": sum(map(_is_unread_path, cables)),
            "started_from": [
                update.names[host]
                for host in hosts.all
                if host.visit and not set(host.addresses).isdisjoint(crawl.starts)
            ],
            "warnings": _warnings(hosts.all, cables, update.names),
        }

    def _parsed(self, text: str) -> Topology:
        with TemporaryDirectory() as folder:
            trial = Path(folder, "topology.toml")
            trial.write_bytes(text.encode())
            try:
                return read([trial], format="toml")
            except InputError as error:
                why = str(error).replace(str(trial), "the new text")
                raise InputError(f"{self._path} is left as it was, because of {why}") from None

    def _weak_points(self, topology: Topology | None) -> dict[str, None]:
        return single_points(topology.inventory, self._vantage) if topology else {}

    def _write(self, text: str) -> None:
        """Replace the file in one step, since a poller or a daemon may read it at any time."""
        path = self._path.resolve()
        draft = path.with_name(f".{path.name}.{os.getpid()}")
        try:
            with draft.open("wb") as file:
                file.write(text.encode())
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path)
        except OSError as error:
            draft.unlink(missing_ok=True)
            raise InputError(f"cannot write {self._path}: {error.strerror}.") from None


def _has_crlf(path: Path, text: str) -> bool:
    return "\r" not in text and b"\r\n" in path.read_bytes()


def _without_groups(document: Document) -> str:
    """A group may name a link that is missing."""
    for table in document.tables("group"):
        table.remove()
    return document.text()


def _is_unread_path(cable: FoundCable) -> bool:
    return all(host.transit is not False for host in cable.ends) and routing_of(cable) == "unread"


def _unanswered(crawl: Crawl, silent: list[Host], names: dict[Host, str]) -> list[UnansweredDevice]:
    rows: list[UnansweredDevice] = []
    for host in silent:
        given = next((it for it in host.addresses if it in crawl.failures), None)
        if given:
            why = crawl.failures[given]
        elif given := next(iter(host.addresses), None):
            why = "it is outside --within, and was not asked"
        else:
            why = "it announces no address of its own"
        rows.append({"name": names[host], "address": given, "why": why})
    listed = {row["address"] for row in rows}
    starts = [it for it in crawl.starts if it in crawl.failures and it not in listed]
    return rows + [{"name": None, "address": it, "why": crawl.failures[it]} for it in starts]


def _warnings(hosts: list[Host], cables: list[FoundCable], names: dict[Host, str]) -> list[str]:
    warnings = [
        f"{names[host]} answers, but shows neither LLDP nor CDP. Check its SNMP view."
        for host in hosts
        if host.visit and not host.visit.device.protocols and not host.visit.device.unread
    ]
    warnings += [
        f"what {names[host]} knows of {tables} is missing: {why}."
        for host in hosts
        if host.visit
        for tables, why in host.visit.unread.items()
    ]
    warnings += [
        f"{names[host]} may be no path: {why}. If it is one, delete its doubt in the file."
        for host, why in path_doubts(hosts, cables).items()
    ]
    for cable in cables:
        link = describe([names[host] for host in cable.ends], list(cable.ports))
        if cable.doubt:
            warnings.append(
                f"{link} may be no cable: {cable.doubt.detail}. "
                "If it is one, delete its doubt in the file. If not, add its port to "
                "topology.exclude_ports."
            )
        if routing_of(cable) == "never adjacent":
            warnings.append(
                f"{link} is routed at both ends, but has no adjacency, so `poll` will not take it "
                'to be up. If that is as meant, give it routing = "none".'
            )
        if cable.blind_end:
            warnings.append(
                f"{names[cable.blind_end]} does not see its neighbour on {link}, so `poll` will "
                "not take that link to be up. If that is as meant, add the port to poll.no_lldp."
            )
    return warnings
