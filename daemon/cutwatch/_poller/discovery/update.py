"""Bringing a topology file up to date with what was found. A new file is an empty one."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

from cutwatch._names.hosts import Spellings
from cutwatch._names.ports import port_key
from cutwatch._names.segments import is_segment
from cutwatch._poller.snmp.interfaces import unique
from cutwatch._poller.snmp.values import address, identifier
from cutwatch._wire.discovery import NodesAndLinks
from cutwatch_core._internal import LINK_ATTRIBUTES, NODE_ATTRIBUTES, fold

from .cables import NAME_DOUBT, FoundCable, path_doubts
from .crawl import Scope
from .document import Document, TomlTable
from .facts import Facts, count_unlinked_ports, link_facts, node_facts
from .hosts import Host

_READERS = {it.key: it.read for it in [*NODE_ATTRIBUTES.values(), *LINK_ATTRIBUTES.values()]}


def no_changes() -> NodesAndLinks:
    return {"nodes": [], "links": []}


class Update:
    """Making one adds to the document. Only `prune` takes from it."""

    def __init__(
        self, document: Document, hosts: list[Host], cables: list[FoundCable], scope: Scope
    ) -> None:
        self._document = document
        self._scope = scope
        self._nodes = {_name(table.values["name"]): table for table in document.tables("node")}
        self._by_alias = unique(
            (address(alias) or alias, name)
            for name, table in self._nodes.items()
            for alias in [name, *_aliases(table)]
        )
        self._links = {table: self._ends(table) for table in document.tables("link")}
        self._listed = dict.fromkeys([*self._nodes, *(n for e in self._links.values() for n in e)])
        self.added, self.missing = no_changes(), no_changes()
        self.changed: list[str] = []
        self.names: dict[Host, str] = {}
        """What the file calls each host."""
        self._match_nodes(hosts)
        self._match_segments(cables)
        self._add_nodes(hosts, path_doubts(hosts, cables))
        self._unseen = self._find_missing(self._add_links(cables))
        self._note_on_nodes(node_facts(hosts, cables))

    def prune(self) -> None:
        for table in self._unseen:
            table.remove()

    def _ends(self, link: TomlTable) -> list[str]:
        ends = map(_name, link.values["ends"])
        return [end if end in self._nodes else self._by_alias.get(end, end) for end in ends]

    def _listed_id(self, name: str) -> str:
        table = self._nodes.get(name)
        return identifier(table.values.get("chassis_id")) if table else ""

    def _match_nodes(self, hosts: list[Host]) -> None:
        """The chassis id decides. A new one replaces the old only if address and name agree."""
        by_id = unique((self._listed_id(name), name) for name in self._nodes)
        spellings = Spellings([*self._listed, *self._by_alias])
        name_counts = Counter(fold(host.label) for host in hosts)

        def by_name(host: Host) -> str | None:
            name = spellings.find(host.label) or spellings.find(host.name)
            return name if name is None or name in self._listed else self._by_alias[name]

        def at_same_address(host: Host) -> str | None:
            name = next(filter(None, map(self._by_alias.get, host.addresses)), None)
            is_other = name and host.chassis_id and self._listed_id(name) and by_name(host) != name
            return None if is_other else name

        def of_same_name(host: Host) -> str | None:
            name = by_name(host) if name_counts[fold(host.label)] == 1 else None
            return None if name and host.chassis_id and self._listed_id(name) else name

        taken: set[str] = set()
        tests: list[Callable[[Host], str | None]]
        tests = [lambda host: by_id.get(host.chassis_id), at_same_address, of_same_name]
        for test in tests:
            for host in hosts:
                if host not in self.names and (name := test(host)) and name not in taken:
                    self.names[host] = name
                    taken.add(name)

    def _match_segments(self, cables: list[FoundCable]) -> None:
        """A segment is named after one member, which may be gone. Any member's port finds it."""
        listed = {}
        for table, ends in self._links.items():
            for name, port, far in zip(ends, _ports(table), ends[::-1], strict=True):
                if port and is_segment(far):
                    listed[name, port_key(port)] = far
        for cable in cables:
            (member, far_host), port = cable.ends, cable.ports[0]
            segment = listed.get((self.names.get(member, ""), port_key(port)))
            if segment and far_host.is_segment and segment not in self.names.values():
                self.names.setdefault(far_host, segment)

    def _add_nodes(self, hosts: list[Host], doubts: dict[Host, str]) -> None:
        counts = Counter(fold(host.label) for host in hosts if host not in self.names)
        counts.update(map(fold, {*self._listed, *self._by_alias}))
        for host in hosts:
            if host in self.names:
                self._complete(host, self.names[host])
                continue
            name = host.label
            if counts[fold(name)] > 1:
                name += f"~{host.mark or len(self.names)}"
            self.names[host] = name
            self.added["nodes"].append(name)
            facts = self._facts(host, name)
            # Only a new node gets these. An old one may be down, or its doubt have been settled.
            if "aliases" in facts and not host.visit:
                facts["snmp"] = False
            if host in doubts:
                facts["doubt"] = doubts[host]
            self._nodes[name] = self._document.add("node", {"name": name, **facts})

    def _facts(self, host: Host, name: str) -> dict[str, Any]:
        # `poll` asks any address in the file, so none outside the scope may get there.
        allowed = [it for it in host.addresses if self._scope.allows(it)]
        facts: dict[str, Any] = {}
        if allowed and name not in map(self._by_alias.get, allowed):
            owner = self._by_alias.setdefault(allowed[0], name)
            if owner == name:
                facts["aliases"] = allowed[:1]
            elif host.visit:
                self.changed.append(f"{name} answers at {allowed[0]}, which is listed for {owner}")
        if host.chassis_id and host.chassis_id != self._listed_id(name):
            facts["chassis_id"] = host.chassis_id
        # Once a node has a chassis id, a `transit` that is absent was removed on purpose.
        if host.transit is False and not self._listed_id(name):
            facts["transit"] = False
        return facts

    def _complete(self, host: Host, name: str) -> None:
        for key, value in self._facts(host, name).items():
            if name not in self._nodes:
                self._nodes[name] = self._document.add("node", {"name": name})
            table = self._nodes[name]
            if key == "aliases":
                self.changed.append(f"{name} has the address {value[0]}")
                table.set(key, [*_aliases(table), *value])
            elif key == "chassis_id":
                self.changed.append(f"{name} has the chassis id {value}")
                table.set(key, value)
            elif key not in table.values:
                self.changed.append(f"{name} is an endpoint")
                table.set(key, value)

    def _note_on_nodes(self, facts: dict[Host, Facts]) -> None:
        linked = defaultdict(list)
        for link in self._document.tables("link"):
            for name, port in zip(self._ends(link), _ports(link), strict=True):
                linked[name].append(port)
        new_nodes = set(self.added["nodes"])
        for host, name in self.names.items():
            found = facts[host]
            if (count := count_unlinked_ports(host, linked[name])) is not None:
                found["unlinked_ports"] = count or None
            values = self._nodes[name].values if name in self._nodes else {}
            if host.visit and values.get("snmp") is False:
                found["snmp"] = None
            if host.visit and values.get("doubt") == NAME_DOUBT:
                found["doubt"] = None
            if name not in self._nodes and any(it is not None for it in found.values()):
                self._nodes[name] = self._document.add("node", {"name": name})
            if name in self._nodes:
                changes = _renew(self._nodes[name], found)
                if name not in new_nodes:
                    self.changed += [f"{name} {change}" for change in changes]

    def _note_on_link(self, link: TomlTable, cable: FoundCable) -> None:
        facts, listed = link_facts(cable), link.values
        if isinstance(facts.get("metric"), list) and not self._is_same_way_round(link, cable):
            facts["metric"].reverse()
        if _READERS["routing"](listed.get("routing")) == "none":
            facts = {key: value for key, value in facts.items() if key == "speed"}
        # A lower speed was written for a circuit that carries less than its ports could.
        speeds = [_READERS["speed"](it.get("speed")) for it in (listed, facts)]
        if all(speeds) and speeds[0] < speeds[1]:
            del facts["speed"]
        name = describe(self._links[link], _ports(link))
        self.changed += [f"{name} {change}" for change in _renew(link, facts)]

    def _add_links(self, cables: list[FoundCable]) -> list[TomlTable]:
        """Give the listed links that no cable accounts for."""
        between = defaultdict(list)
        for table, ends in self._links.items():
            between[frozenset(ends)].append(table)
        for least_agreement in (2, 1, 0):
            unmatched = []
            for cable in cables:
                tables = between[frozenset(self.names[host] for host in cable.ends)]
                fits = [it for it in tables if self._agreement(it, cable) >= least_agreement]
                if fits:
                    tables.remove(fits[0])
                    self._name_ports(fits[0], cable)
                    self._note_on_link(fits[0], cable)
                else:
                    unmatched.append(cable)
            cables = unmatched
        for cable in cables:
            ends = [self.names[host] for host in cable.ends]
            ports = {"ports": list(cable.ports)} if any(cable.ports) else {}
            doubt = {"doubt": cable.doubt.detail} if cable.doubt else {}
            self._document.add("link", {"ends": ends, **ports, **link_facts(cable), **doubt})
            self.added["links"].append(describe(ends, list(cable.ports)))
        return [table for tables in between.values() for table in tables]

    def _found_ports(self, link: TomlTable, cable: FoundCable) -> list[tuple[Host, str]]:
        found = list(zip(cable.ends, cable.ports, strict=True))
        return found if self._is_same_way_round(link, cable) else found[::-1]

    def _is_same_way_round(self, link: TomlTable, cable: FoundCable) -> bool:
        return self.names[cable.ends[0]] == self._links[link][0]

    def _agreement(self, link: TomlTable, cable: FoundCable) -> int:
        """Count the ports that are the same, or give -1 if one differs."""
        same = [
            port_key(_own_spelling(host, listed)) == port_key(found)
            for listed, (host, found) in zip(
                _ports(link), self._found_ports(link, cable), strict=True
            )
            if listed and found
        ]
        return len(same) if all(same) else -1

    def _name_ports(self, link: TomlTable, cable: FoundCable) -> None:
        listed, found = _ports(link), self._found_ports(link, cable)
        ports = [old or new for old, (_, new) in zip(listed, found, strict=True)]
        if ports != listed:
            link.set("ports", ports)
            self.changed.append(f"{describe(self._links[link], ports)} has its ports named")

    def _find_missing(self, unmatched: list[TomlTable]) -> list[TomlTable]:
        """Leave out what a crawl could not have seen: it was written by hand, or lies elsewhere."""
        found = set(self.names.values())
        looking = {name for h, name in self.names.items() if h.shows_neighbours}
        links = dict.fromkeys(
            table
            for table in unmatched
            if looking.intersection(ends := self._links[table])
            and all(end in found or self._listed_id(end) or is_segment(end) for end in ends)
        )
        self.missing["links"] = [describe(self._links[table], _ports(table)) for table in links]
        linked = {end for table, ends in self._links.items() if table not in links for end in ends}
        orphans = {end for table in links for end in self._links[table]} - found - linked
        self.missing["nodes"] = sorted(orphans)
        return [*links, *(self._nodes[name] for name in orphans if name in self._nodes)]


def describe(ends: list[str], ports: list[str]) -> str:
    """Write a link as its id would be, if it has no other."""
    named = sorted(zip(ends, ports, strict=True))
    return "--".join(f"{end}:{port}" if port else end for end, port in named)


def _renew(table: TomlTable, facts: Facts) -> list[str]:
    """Write the facts that differ in more than their spelling, and say so. None takes one away."""
    changes = []
    for key, value in facts.items():
        if _READERS[key](table.values.get(key)) == _READERS[key](value):
            continue
        if value is None:
            changes.append(f"no longer has {key} = {json.dumps(table.values[key])}")
            table.unset(key)
        else:
            changes.append(f"has {key} = {json.dumps(value)}")
            table.set(key, value)
    return changes


def _own_spelling(host: Host, port: str) -> str:
    interfaces = host.visit.device.interfaces if host.visit else None
    return interfaces.name(index) if interfaces and (index := interfaces.find(port)) else port


def _name(value: object) -> str:
    return str(value).strip()


def _ports(link: TomlTable) -> list[str]:
    return list(map(_name, link.values.get("ports", ["", ""])))


def _aliases(node: TomlTable) -> list[str]:
    aliases = node.values.get("aliases", [])
    return list(map(_name, aliases if isinstance(aliases, list) else [aliases]))
