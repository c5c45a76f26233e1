"""Incidents: regions that share a cause, under an id that lasts while they grow and shrink.

- When an incident falls into parts, the largest keeps the id, and all keep its age. When two
  merge, the older keeps the id.
- One whose last node recovers is *held*. If any of its nodes is lost again before the hold ends,
  it carries on, so a link that flaps makes one incident.
- An incident that merges into another leaves no history, and nor does a part that recovers soon
  after it broke away: both are only the order in which one outage was reported.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from math import inf
from typing import Any

import numpy as np

from cutwatch._monitor.reports.state import Thing
from cutwatch._wire.incidents import ClaimOnIncident, IncidentFacts

from .causes import Region
from .lost_regions import RegionChanges

NO_FACTS: IncidentFacts = {
    "causes": [],
    "cause_count": 0,
    "common_cause": None,
    "lost_count": 0,
    "lost": [],
    "truncated": False,
    "services_lost": [],
}
"""Those of an incident that has not been put into words yet."""

_MOST_ABSORBED = 1000


@dataclass(slots=True, eq=False)
class Incident:
    id: int
    opened: float
    regions: list[Region] = field(default_factory=list)
    groups: set[Thing] = field(default_factory=set)
    """The groups among its causes."""
    parent: int | None = None
    """The incident that it, or one that it absorbed, broke away from."""
    broke_away: float | None = None
    absorbed: list[int] = field(default_factory=list)
    """The latest incidents that merged into it."""
    recovered: float | None = None
    closed: float | None = None
    merged_into: int | None = None
    facts: IncidentFacts = field(default_factory=lambda: NO_FACTS)
    """Its causes and losses by name, as they were when it last had any."""
    worst: IncidentFacts | None = None
    """Its facts when it had lost the most, if it has shrunk since."""
    planned: bool = False
    """Whether claims account for it."""
    outgrew_plan: bool = False
    """Whether a part of it was unplanned, whatever came before or after."""
    claims: list[ClaimOnIncident] = field(default_factory=list)
    """Those that were in force on or beside what it had lost."""
    dropped: bool = False
    """Whether it ended because what it had lost was taken out of the topology."""
    steps: list[Any] = field(default_factory=list)
    """Its timeline: see `timeline.Step`."""
    steps_left_out: int = 0

    def ended(self) -> float | None:
        return self.recovered or self.closed

    def lost_count(self) -> int:
        """Count what an open incident has lost now. It needs no lock."""
        return 0 if self.recovered else self.facts["lost_count"]

    def learn(self, facts: IncidentFacts) -> None:
        worst = self.worst or self.facts
        self.worst = worst if worst["lost_count"] > facts["lost_count"] else None
        self.facts = facts


class Incidents:
    def __init__(self, node_count: int, hold_seconds: float, history: int) -> None:
        self._hold_seconds = hold_seconds
        self._history = history
        self._last_incident = np.zeros(node_count, dtype=np.int64)  # by node
        self._by_group: dict[Thing, int] = {}
        self._resuming: set[int] = set()  # adopted while they had lost nodes
        self.last_id = 0
        self.open: dict[int, Incident] = {}
        self.held: dict[int, Incident] = {}
        self.closed: deque[Incident] = deque()
        self.changed: set[Incident] = set()
        """For the reader to empty."""
        self.forgotten: list[Incident] = []
        """Those that fell out of the history, for the reader to empty."""

    def adopt(self, incident: Incident, nodes: list[int], now: float) -> None:
        """Take over a recorded incident. If open, it is held until its nodes are found lost."""
        if incident.closed is not None:
            self._remember(incident)
            return
        if incident.recovered is None:
            incident.recovered = now
            self._resuming.add(incident.id)
        self.open[incident.id] = self.held[incident.id] = incident
        self._last_incident[nodes] = incident.id
        self.changed.add(incident)

    def update(self, changes: RegionChanges, now: float) -> None:
        dissolved, formed, revised = changes
        affected = {region.incident for region in (*dissolved, *revised)}
        for region in (*formed, *revised):
            affected.update(self._by_group[g] for g in region.groups() if g in self._by_group)
        for region in dissolved:
            self._last_incident[region.nodes] = region.incident
        owners = [(region, self.open[region.incident]) for region in dissolved]
        gone = set(dissolved)
        pool = [r for number in affected for r in self._empty(number) if r not in gone]
        clusters = sorted(_share_groups([*pool, *formed]), key=_size, reverse=True)

        # Who holds an incident's nodes now has a better claim than who once did.
        claims = [
            sorted({old.incident for r in cluster for old in formed.get(r, (r,))})
            for cluster in clusters
        ]
        claimed = {number for numbers in claims for number in numbers}
        for number in sorted(affected - claimed):
            self._recover(self.open[number], now)
        for cluster, numbers in zip(clusters, claims, strict=True):
            self._assign(cluster, numbers or self._held_claims(cluster), now)
        for cluster, numbers in zip(clusters, claims, strict=True):
            for number in numbers:
                if number in self.open and not self.open[number].regions:
                    self._merge(self.open[number], cluster[0].incident, now)
        for region, owner in owners:
            if owner.merged_into:
                self._last_incident[region.nodes] = owner.merged_into
        self._resuming.clear()

    def drop(self, incident: Incident, now: float) -> None:
        """Close a held incident that has not recovered: what it had lost is no longer watched."""
        incident.recovered, incident.dropped = None, True
        self._close(incident, now)

    def each(self) -> Iterator[Incident]:
        return chain(self.closed, self.open.values())

    def last_at(self, node: int) -> Incident | None:
        """Give the open incident that a node was in when it last came back."""
        return self.open.get(self._last_incident.item(node))

    @property
    def due(self) -> float:
        """When the next hold ends."""
        first = next(iter(self.held.values()), None)
        return (first.recovered or 0) + self._hold_seconds if first else inf

    def expire(self, now: float) -> None:
        """Close the incidents whose hold has ended."""
        ended = []
        for incident in self.held.values():
            if (incident.recovered or 0) + self._hold_seconds > now:
                break
            ended.append(incident)
        for incident in ended:
            self._close(incident, now)

    def _close(self, incident: Incident, now: float) -> None:
        del self.open[incident.id], self.held[incident.id]
        incident.closed = now
        self.changed.add(incident)
        self._remember(incident)

    def _empty(self, number: int) -> list[Region]:
        incident = self.open[number]
        regions, incident.regions = incident.regions, []
        for group in incident.groups:
            del self._by_group[group]
        incident.groups = set()
        self.changed.add(incident)
        return regions

    def _held_claims(self, cluster: list[Region]) -> list[int]:
        if not self.held:
            return []
        former = {n for region in cluster for n in self._last_incident[region.nodes].tolist()}
        held = self.held.keys() & former
        return sorted(held & self._resuming or held)

    def _assign(self, cluster: list[Region], claims: list[int], now: float) -> None:
        incident = next((self.open[n] for n in claims if not self.open[n].regions), None)
        if incident is None:
            self.last_id += 1
            incident = Incident(self.last_id, now)
            if claims:
                parent = self.open[claims[0]]
                incident.parent, incident.opened = parent.id, parent.opened
                incident.broke_away = now
            self.open[incident.id] = incident
        self.held.pop(incident.id, None)
        incident.recovered = None
        incident.regions = cluster
        for region in cluster:
            region.incident = incident.id
            incident.groups.update(region.groups())
        self._by_group.update(dict.fromkeys(incident.groups, incident.id))
        self.changed.add(incident)

    def _recover(self, incident: Incident, now: float) -> None:
        parent = self.open.get(incident.parent or 0)
        if parent and now - (incident.broke_away or -inf) < self._hold_seconds:
            self._merge(incident, parent.id, now)
        else:
            incident.recovered = now
            self.held[incident.id] = incident

    def _merge(self, incident: Incident, into: int, now: float) -> None:
        heir = self.open[into]
        heir.absorbed += [*incident.absorbed, incident.id]
        del heir.absorbed[:-_MOST_ABSORBED]
        if heir.parent is None and incident.parent != into:
            heir.parent = incident.parent
        del self.open[incident.id]
        incident.closed, incident.merged_into = now, into

    def _remember(self, incident: Incident) -> None:
        self.closed.append(incident)
        if len(self.closed) > self._history:
            self.forgotten.append(self.closed.popleft())


def _size(cluster: list[Region]) -> int:
    return sum([len(region.nodes) for region in cluster])


def _share_groups(regions: Iterable[Region]) -> Iterator[list[Region]]:
    """Gather the regions that a group, as a cause, joins."""
    unplaced = {region: region.groups() for region in regions}
    sharing: dict[Thing, list[Region]] = {}
    for region, groups in unplaced.items():
        for group in groups:
            sharing.setdefault(group, []).append(region)
    for first in list(unplaced):
        cluster, waiting = [], [first]
        while waiting:
            if (region := waiting.pop()) in unplaced:
                cluster.append(region)
                for group in unplaced.pop(region):
                    waiting += sharing.pop(group, ())
        if cluster:
            yield cluster
