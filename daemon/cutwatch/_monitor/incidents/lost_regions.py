"""The regions of lost nodes, kept in step with the engine at a cost that follows the change."""

from collections.abc import Iterable
from typing import NamedTuple

from cutwatch._monitor.reports.state import Reports
from cutwatch_core._internal import Difference, Reachability, Regions, Snapshot

from .causes import Region, find_causes


class RegionChanges(NamedTuple):
    """What one update did to the regions."""

    dissolved: list[Region]
    formed: dict[Region, list[Region]]
    """Each new region, and the dissolved ones that it took nodes from."""
    revised: list[Region]
    """The regions that kept their nodes, but not their causes."""


class LostRegions:
    def __init__(self, snapshot: Snapshot, reports: Reports, intact: Reachability) -> None:
        self._reports = reports
        self._labels = Regions(snapshot.inventory.graph, snapshot.vantage)
        self.reach = intact
        self.regions: dict[int, Region] = {}
        self.lost_count = 0
        self.down_count = 0
        self._services = list(snapshot.services)
        self._service_ends = snapshot.services
        self._services_at: dict[int, list[int]] = {}
        for service, ends in enumerate(snapshot.services.values()):
            for node in ends:
                self._services_at.setdefault(node, []).append(service)
        self._service_numbers = {name: service for service, name in enumerate(self._services)}
        connected = intact.pieces.connected
        self.broken_services = {s for s, ends in snapshot.services.items() if not connected(*ends)}
        self.changed_services: list[str] = []
        """Those that the last update broke or mended."""

    def region_of(self, node: int) -> Region | None:
        return self.regions.get(self._labels.of(node))

    def broken_in(self, regions: list[Region]) -> dict[int, list[str]]:
        """Give the broken services with an end in some regions, by incident and in their order."""
        broken = self.broken_services
        if sum([len(region.nodes) for region in regions]) < len(broken):
            nodes = [node for region in regions for node in region.nodes.tolist()]
            near = [service for node in nodes for service in self._services_at.get(node, ())]
            broken = broken.intersection(map(self._services.__getitem__, near))
        services: dict[int, list[str]] = {}
        for name in sorted(broken, key=self._service_numbers.__getitem__):
            at = map(self.region_of, self._service_ends[name])
            for incident in {region.incident for region in at if region}:
                services.setdefault(incident, []).append(name)
        return services

    def update(
        self, reach: Reachability, failed_links: set[int], near: Iterable[int]
    ) -> RegionChanges:
        """Move to a later split of the same epoch. Reports changed only at the nodes in `near`."""
        difference = Difference(self.reach, reach)
        old_labels, new = self._labels.flip(difference.flipped())
        self.reach = reach
        self.changed_services = [self._services[service] for service in difference.services()]
        self.broken_services.symmetric_difference_update(self.changed_services)
        dissolved = {label: self.regions.pop(label) for label in old_labels}
        for region in dissolved.values():
            self.lost_count -= len(region.nodes)
            self.down_count -= len(region.down)

        revised = []
        for label in self.regions.keys() & set(map(self._labels.of, near)):
            region = self.regions[label]
            causes = region.causes
            self._explain(region, failed_links)
            # A cause that stays may have moved to another layer.
            if region.causes != causes or self._reports.routing_links.heard:
                revised.append(region)

        formed = {}
        for label, nodes, border, vantage, absorbed in new:
            self.regions[label] = region = Region.of(reach, nodes, border, vantage)
            self.lost_count += len(nodes)
            self._explain(region, failed_links)
            formed[region] = [dissolved[old] for old in absorbed]
        return RegionChanges(list(dissolved.values()), formed, revised)

    def _explain(self, region: Region, failed_links: set[int]) -> None:
        self.down_count -= len(region.down)
        find_causes(region, self.reach, self._reports, failed_links)
        self.down_count += len(region.down)
