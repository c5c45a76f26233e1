"""The monitor: the reports, the engine, and the incidents that follow from them."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import Any

from cutwatch_core._internal import Assessor, Rebuilt, Selection, Snapshot

from .._config.settings import IncidentConfig
from .._sources.events import Reading
from . import incident_records, probes, report_records
from .entries import Entries
from .flapping import Flapping
from .incidents import Incident, Incidents
from .lost_regions import LostRegions
from .probes import Probe, Question
from .reports import Origin, Reports, Thing, find, name_of


class Monitor:
    """One thread at a time may use it. Only what `start_rebuild` returns may run beside that."""

    def __init__(self, snapshot: Snapshot, settings: IncidentConfig, now: float) -> None:
        self._intact = snapshot
        self.inventory = inventory = snapshot.inventory
        self.vantage = snapshot.vantage
        self.services = snapshot.services
        self.reports = Reports(inventory)
        self.assessor = Assessor(snapshot)
        self.lost = LostRegions(snapshot, self.reports, self.assessor.intact)
        self.incidents = Incidents(
            inventory.graph.node_count, settings.hold_seconds, settings.history
        )
        self.flapping = Flapping(settings.flap_threshold, settings.flap_half_life_seconds, now)
        self.failed_links: set[int] = set()
        self.failed_nodes: set[int] = set()
        self.broken_services = self._find_broken_services()
        self.sequence = 0
        self.epoch = 0
        self.epoch_began = now
        self.news: dict[int, Incident] = {}
        """The incidents that have changed, for whoever announces them to empty."""
        self._near: set[int] = set()  # nodes at which reports changed since the last settling
        self._unsaved_things: set[Thing] = set()
        self._unsaved_incidents: Entries = {}
        self._saved_sequence = 0

    def apply(self, reading: Reading, now: float) -> list[str]:
        """Apply a message's events. Each is "applied", "unchanged" or "stale"."""
        results = self.reports.apply(reading.events, Origin(now, reading.source))
        self.sequence += results.count("applied")
        return results

    def weight(self) -> int:
        """Bound the work of the next `settle`, in roughly microseconds."""
        reports, groups = self.reports, self.inventory.groups
        pending = len(reports.links.touched) + len(reports.nodes.touched) + len(self._near)
        for name in reports.groups.touched:
            pending += len(groups[name].links) + len(groups[name].nodes)
        return pending and pending + self.assessor.engine.changes + len(self.failed_nodes) * 10

    def weight_of(self, question: Question) -> int:
        """Bound the work of a probe likewise."""
        fail, restore, pairs = question
        degree = self.inventory.graph.degree
        size = len(fail.links) + len(restore.links) + len(pairs) + self.assessor.engine.changes
        return self.weight() + 2 * (size + sum(map(degree, fail.nodes | restore.nodes)))

    def question(self, probe: Probe) -> Question:
        return probes.resolve(self.inventory, self.reports, probe)

    def probe(self, probe: Probe, question: Question) -> dict[str, Any]:
        self._update_engine()
        verdict = self.assessor.assess(
            question.fail, question.pairs, restore=question.restore, intact=probe.base == "intact"
        )
        reply = probes.reply(self.inventory, probe, verdict)
        reply["sequence"], reply["epoch"] = self.sequence, self.epoch
        return reply

    def settle(self, now: float) -> None:
        """Bring all that follows from the reports up to date. Do this before reading any of it."""
        self._update_engine()
        if self._near:
            near, self._near = self._near, set()
            changes = self.lost.update(self.assessor.current(), self.failed_links, near)
            self.incidents.update(changes, now)
            broken = self._find_broken_services()
            for name in set(broken).symmetric_difference(self.broken_services):
                self.incidents.changed.update(self._incidents_at(name))
            self.broken_services = broken
        self.incidents.expire(now)
        for part in self.reports.parts:
            if part.fell:
                self.flapping.fell(part.kind, part.fell, now)
                part.fell.clear()
        if self.incidents.changed or self.incidents.forgotten:
            self._note_incidents()

    def snapshot(self) -> Snapshot:
        self._update_engine()
        failed = Selection(frozenset(self.failed_links), frozenset(self.failed_nodes))
        return replace(self._intact, failed=failed)

    def start_rebuild(self) -> Callable[[], Rebuilt]:
        self._update_engine()
        return self.assessor.start_rebuild()

    def adopt(self, rebuilt: Rebuilt, now: float) -> None:
        """Begin the next epoch. The changes that arrived since `start_rebuild` are kept."""
        self.settle(now)
        self.assessor.adopt(rebuilt)
        self.lost.reach = self.assessor.current()
        self.epoch += 1
        self.epoch_began = now

    def unsaved(self, now: float) -> Entries:
        """Give the entries that have changed since this was last called."""
        self.settle(now)
        entries = report_records.records(self.inventory, self.reports, self._unsaved_things)
        entries.update(self._unsaved_incidents)
        self._unsaved_things, self._unsaved_incidents = set(), {}
        if entries or self.sequence != self._saved_sequence:
            self._saved_sequence = self.sequence
            entries.update(self._counters())
        return entries

    def entries(self, now: float) -> Entries:
        """Give all that a successor needs."""
        self.settle(now)
        things = [thing for part in self.reports.parts for thing in part.things()]
        entries = report_records.records(self.inventory, self.reports, things)
        for incident in chain(self.incidents.closed, self.incidents.open.values()):
            entries["incident", str(incident.id)] = incident_records.record_incident(incident)
        return entries | self._counters()

    def restore(self, entries: Entries, now: float) -> list[tuple[str, str]]:
        """Take over recorded state. Return the `down` reports that had to be dropped."""
        counters = entries.get(("monitor", "counters"), {})
        self.sequence = counters.get("sequence", 0)
        self.incidents.last_id = counters.get("incident", 0)
        dropped = report_records.restore(self.inventory, self.reports, entries)
        incident_records.restore_incidents(self.inventory, self.incidents, entries, now)
        self.settle(now)
        return dropped

    def take_over(self, old: "Monitor", now: float) -> list[tuple[str, str]]:
        """Take over from the monitor of the topology before a reload, as `restore` does."""
        entries = old.entries(now)
        self.epoch = old.epoch + 1
        self.news = old.news
        for thing, score in old.flapping.flagged(now).items():
            kind = thing[0]
            key = find(self.inventory, kind, name_of(old.inventory, thing))
            if key is not None:
                self.flapping.flag((kind, key), score, now)
        return self.restore(entries, now)

    def _counters(self) -> Entries:
        counters = {"sequence": self.sequence, "incident": self.incidents.last_id}
        return {("monitor", "counters"): counters}

    def _update_engine(self) -> None:
        """Pass the net effect of the new reports to the engine."""
        reports, engine = self.reports, self.assessor.engine
        links, nodes, groups = reports.links.touched, reports.nodes.touched, reports.groups.touched
        if not (links or nodes or groups):
            return
        for part in reports.parts:
            self._unsaved_things.update(part.take_unsaved())
        members = self.inventory.select(groups=groups)
        links |= members.links
        nodes |= members.nodes
        failed_links, failed_nodes = reports.failed_among(links, nodes)
        flipped_links = failed_links ^ (links & self.failed_links)
        flipped_nodes = failed_nodes ^ (nodes & self.failed_nodes)
        self.failed_links ^= flipped_links
        self.failed_nodes ^= flipped_nodes
        for link in flipped_links:
            engine.set_link(link, link in failed_links)
        for node in flipped_nodes:
            engine.set_node(node, node in failed_nodes)
        self._near.update(nodes, *map(self.inventory.graph.ends_of, flipped_links | members.links))

    def _find_broken_services(self) -> list[str]:
        connected = self.lost.reach.pieces.connected
        return [name for name, (u, v) in self.services.items() if not connected(u, v)]

    def _incidents_at(self, service: str) -> set[Incident]:
        regions = map(self.lost.region_of, self.services[service])
        return {self.incidents.open[region.incident] for region in regions if region}

    def _note_incidents(self) -> None:
        services: dict[int, list[str]] = {}
        for name in self.broken_services:
            for incident in self._incidents_at(name):
                services.setdefault(incident.id, []).append(name)
        for incident in self.incidents.changed:
            if incident.regions:
                incident.learn(
                    incident_records.gather_facts(self.inventory, self.reports, incident, services)
                )
            self.news[incident.id] = incident
            self._unsaved_incidents["incident", str(incident.id)] = (
                incident_records.record_incident(incident)
            )
        for incident in self.incidents.forgotten:
            self._unsaved_incidents["incident", str(incident.id)] = None
        self.incidents.changed.clear()
        self.incidents.forgotten.clear()
