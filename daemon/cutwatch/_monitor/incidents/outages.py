"""What follows from lost nodes: regions, incidents in words, their timelines and their records."""

from collections.abc import Collection, Container, Iterable

from cutwatch._config.settings import IncidentConfig
from cutwatch._monitor.claims.book import Claims
from cutwatch._monitor.entries import Entries
from cutwatch._monitor.reports.state import Origin, Reports
from cutwatch._sources.events import Event
from cutwatch_core._internal import Reachability, Snapshot

from . import records as incident_records
from .lost_regions import LostRegions, RegionChanges
from .planned import is_planned, overlapped
from .timeline import Timeline
from .tracking import Incident, Incidents


class Outages:
    def __init__(
        self,
        snapshot: Snapshot,
        reports: Reports,
        claims: Claims,
        intact: Reachability,
        settings: IncidentConfig,
    ) -> None:
        self._inventory = inventory = snapshot.inventory
        self._services = snapshot.services
        self._reports = reports
        self._claims = claims
        self.lost = LostRegions(snapshot, reports, intact)
        self.incidents = Incidents(
            inventory.graph.node_count, settings.hold_seconds, settings.history
        )
        self._timeline = Timeline(inventory, reports, self.lost, self.incidents)
        self.news: dict[int, Incident] = {}
        """The incidents that have changed, for whoever announces them to empty."""
        self.heard_from_behind: dict[int, float] = {}
        """The lost nodes that have since been reported up, and when. There may be another path."""
        self._unsaved: dict[int, Incident | None] = {}

    def heard(
        self, events: list[Event], results: list[str], origin: Origin, *, any_applied: bool
    ) -> None:
        if any_applied:
            self._timeline.heard.append((events, results, origin))
        if self.lost.lost_count and origin.sent == origin.since:
            region_of, failed = self.lost.region_of, self._reports.nodes.down
            for node in [event[1] for event in events if event[0] == "node" and event[2] is False]:
                if region_of(node) and node not in failed:
                    self.heard_from_behind[node] = origin.since

    def update(
        self,
        reach: Reachability,
        failed_links: set[int],
        near: Collection[int],
        now: float,
        resuming: bool,
    ) -> None:
        """Take in the failures. Reports changed only at the nodes in `near`."""
        incidents = self.incidents
        if near or self._timeline.heard:
            changes = RegionChanges([], {}, [])
            if near:
                changes = self.lost.update(reach, failed_links, near)
                incidents.update(changes, now)
                for region in (
                    (*changes.dissolved, *changes.formed) if self._claims.in_force else ()
                ):
                    self._claims.note_changes_at(region.nodes.tolist())
                for name in self.lost.changed_services:
                    incidents.changed.update(self._incidents_at(name))
                self._forget_found_nodes(near if not changes.dissolved else None)
            for incident in self._timeline.extend(changes, now, resuming=resuming):
                self._unsaved[incident.id] = incident
        incidents.expire(now)

    def _forget_found_nodes(self, among: Collection[int] | None) -> None:
        heard, failed = self.heard_from_behind, self._reports.nodes.down
        for node in list(heard) if among is None else heard.keys() & among:
            if node in failed or not self.lost.region_of(node):
                del heard[node]

    def describe(self, now: float) -> None:
        """Put the incidents that have changed into words, and see which are planned."""
        incidents, claims = self.incidents, self._claims
        if claims.turned:
            claims.turned.clear()
            incidents.changed.update(
                incident
                for incident in incidents.open.values()
                if incident.regions and self._claims_have_changed(incident, now)
            )
        if not (incidents.changed or incidents.forgotten):
            return
        services = self.lost.broken_in(
            [r for incident in incidents.changed for r in incident.regions]
        )
        for incident in incidents.changed:
            if incident.regions:
                facts = incident_records.gather_facts(
                    self._inventory, self._reports, incident, services
                )
                incident.learn(facts)
                planned = self._is_planned(incident, now)
                incident.outgrew_plan |= incident.planned and not planned
                incident.planned = planned
                if claims.in_force:
                    incident.claims = overlapped(self._inventory, incident, claims)
            elif not incident.planned:
                incident.outgrew_plan = True  # Claimed work may yet reopen it.
            self.news[incident.id] = self._unsaved[incident.id] = incident
        for incident in incidents.forgotten:
            self._unsaved[incident.id] = None
        incidents.changed.clear()
        incidents.forgotten.clear()

    def _claims_have_changed(self, incident: Incident, now: float) -> bool:
        if incident.planned != self._is_planned(incident, now):
            return True
        return incident.claims != overlapped(self._inventory, incident, self._claims)

    def _is_planned(self, incident: Incident, now: float) -> bool:
        claims = self._claims
        return bool(claims.in_force) and is_planned(
            self._inventory, self._reports, incident, claims, now
        )

    def unsaved(self) -> Entries:
        unsaved, self._unsaved = self._unsaved, {}
        return {
            ("incident", str(number)): incident and incident_records.record_incident(incident)
            for number, incident in unsaved.items()
        }

    def entries(self) -> Entries:
        return {
            ("incident", str(incident.id)): incident_records.record_incident(incident)
            for incident in self.incidents.each()
        }

    def restore(self, entries: Entries, now: float) -> list[Incident]:
        """Take over the recorded incidents. Give those that had lost nodes."""
        ongoing = incident_records.restore_incidents(self._inventory, self.incidents, entries, now)
        for incident in self.incidents.open.values():
            self._timeline.follow_up(incident, incident.steps)
        return ongoing

    def close_dropped(
        self, ongoing: Iterable[Incident], dropped: Container[tuple[str, str]], now: float
    ) -> None:
        """Close those that have lost nothing now, only because the topology has less in it."""
        for incident in ongoing:
            if incident.recovered and incident_records.names_what_is_gone(
                self._inventory, incident, dropped
            ):
                self.incidents.drop(incident, now)
        self.describe(now)

    def _incidents_at(self, service: str) -> set[Incident]:
        regions = map(self.lost.region_of, self._services[service])
        return {self.incidents.open[region.incident] for region in regions if region}
