"""Each incident's timeline: the reports about it, and what they cut off or brought back.

Reports that arrive together are judged together, so the last of them is given their effect.
"""

from collections import Counter, deque
from collections.abc import Hashable, Iterable, Iterator
from heapq import nlargest
from itertools import islice, starmap
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutwatch._monitor.reports.state import Origin, Reports, Thing, find, name_of, things_in
from cutwatch._sources.events import Event, Layer
from cutwatch._wire.basics import ThingKind
from cutwatch_core._internal import Inventory

from .kinship import Kinship
from .lost_regions import LostRegions, RegionChanges
from .tracking import Incident, Incidents

MOST_STEPS = 200
"""Of one incident: the first half and the last half are kept."""
MOST_NAMES = 100
"""In one step."""
MOST_REPORTS_AT_ONCE = 200
"""Of a burst, only the last are looked at. The causes are always listed."""
MOST_INCIDENTS_AT_ONCE = 100
"""In a storm, only the largest gain steps."""

Nodes = NDArray[np.int32]


class Step(NamedTuple):
    time: float
    kind: ThingKind | None = None
    """None where no one report accounts for the change."""
    name: str | None = None
    down: bool | None = None
    source: str | None = None
    reporter: str | None = None
    cut_off_count: int = 0
    cut_off: tuple[str, ...] = ()
    brought_back_count: int = 0
    brought_back: tuple[str, ...] = ()
    layer: Layer = "physical"
    still_down: bool = False
    """For an `up`: whether another port, or another layer, holds the thing down."""


Reported = dict[tuple[Thing, bool, Layer], Step]


def interleaved(incidents: Iterable[Incident]) -> list[Step]:
    """Put some timelines in one. A report that several have is one step, with all its effects."""
    steps: dict[Hashable, Step] = {}
    for incident in incidents:
        repeats = Counter[Hashable]()
        for step in starmap(Step, incident.steps):
            report = step.time, step.kind, step.name, step.down, step.layer
            repeats[report] += 1
            key = report, repeats[report]
            steps[key] = _together(steps[key], step) if key in steps else step
    return sorted(steps.values(), key=itemgetter(0))


def _together(one: Step, other: Step) -> Step:
    return one._replace(
        cut_off_count=one.cut_off_count + other.cut_off_count,
        cut_off=(*one.cut_off, *other.cut_off)[:MOST_NAMES],
        brought_back_count=one.brought_back_count + other.brought_back_count,
        brought_back=(*one.brought_back, *other.brought_back)[:MOST_NAMES],
    )


class Timeline:
    def __init__(
        self, inventory: Inventory, reports: Reports, lost: LostRegions, incidents: Incidents
    ) -> None:
        self._inventory = inventory
        self._reports = reports
        self._lost = lost
        self._incidents = incidents
        self._marked = np.zeros(inventory.graph.node_count, dtype=np.bool_)
        self.heard: deque[tuple[list[Event], list[str], Origin]] = deque(
            maxlen=MOST_REPORTS_AT_ONCE
        )
        """The messages that changed something since the last `extend`."""
        self._told_down: dict[Thing, set[Incident]] = {}
        """The timelines that have a thing down. They must hear of its `up`."""

    def follow_up(self, incident: Incident, steps: Iterable[Any]) -> None:
        """Note what some steps leave down, which an incident has from the journal or a merger."""
        for _, kind, name, down, *_ in steps:
            if down and (key := find(self._inventory, kind, name)) is not None:
                self._told_down.setdefault((kind, key), set()).add(incident)

    def _open_among(self, told: Iterable[Incident], kinship: Kinship | None) -> list[Incident]:
        """With `kinship`, add the kin of those that have closed: a replay draws a whole family."""
        found = []
        for incident in told:
            if incident.closed is None:
                found.append(incident)
            elif kinship and not incident.merged_into:
                found += [it for it in kinship.family_of(incident) if it.closed is None]
        return found

    def extend(self, changes: RegionChanges, now: float, *, resuming: bool) -> set[Incident]:
        """Add steps, once the incidents have taken in these changes. Give those that gained any."""
        incidents = self._incidents
        if not incidents.open:
            self.heard.clear()
            self._told_down.clear()
            return set()
        heirs = self._pass_to_heirs()
        reported = self._take_reports()
        cut_off, brought_back = self._effects(changes)
        extended = detailed = {*reported, *cut_off, *brought_back}
        if len(extended) > MOST_INCIDENTS_AT_ONCE:
            detailed = set(nlargest(MOST_INCIDENTS_AT_ONCE, extended, key=_size))
            for incident in extended - detailed:
                incident.steps_left_out += not resuming
        for incident in detailed:
            if not (resuming and incident.steps):
                steps = reported.get(incident, {})
                new = self._causes(incident, steps) if incident in cut_off else []
                new += steps.values()
                self._add(incident, new, cut_off.get(incident), brought_back.get(incident), now)
        return extended | heirs

    def _pass_to_heirs(self) -> set[Incident]:
        """Give the steps of merged incidents to those that took them over, and list those."""
        incidents = self._incidents
        heirs: dict[Incident, list[Incident]] = {}
        merged = {it.id: it for it in incidents.changed if it.merged_into}
        for incident in merged.values():
            last = incident
            while last.merged_into in merged:
                last = merged[last.merged_into]
            if heir := incidents.open.get(last.merged_into or 0):
                heirs.setdefault(heir, []).append(incident)
                self.follow_up(heir, incident.steps)
        for heir, absorbed in heirs.items():
            heir.steps = interleaved([heir, *(it for it in absorbed if it.steps)])
            heir.steps_left_out += sum(it.steps_left_out for it in absorbed)
        return set(heirs)

    def _take_reports(self) -> dict[Incident, Reported]:
        """Make a step of each report that was heard, for each incident that it bears on."""
        reported: dict[Incident, Reported] = {}
        kinship = Kinship(self._incidents)
        for event, origin in reversed(list(islice(self._latest(), MOST_REPORTS_AT_ONCE))):
            down, terms = bool(event[2]), event[4]
            for thing in things_in(event):
                concerned = self._incidents_at(thing)
                if told := self._told_down.get(thing):
                    concerned.update(self._open_among(told, None if down else kinship))
                elif not concerned:
                    continue
                still_down = not down and self._reports.origin(thing) is not None
                if down:
                    self._told_down[thing] = concerned
                elif not still_down:
                    self._told_down.pop(thing, None)
                report = thing[0], name_of(self._inventory, thing), down
                who = origin.source, terms.reporter
                step = Step(origin.since, *report, *who, layer=terms.layer, still_down=still_down)
                for incident in concerned:
                    steps = reported.setdefault(incident, {})
                    steps.pop((thing, down, terms.layer), None)  # The last word comes last.
                    steps[thing, down, terms.layer] = step
        self.heard.clear()
        return reported

    def _latest(self) -> Iterator[tuple[Event, Origin]]:
        for events, results, origin in reversed(self.heard):
            for event, result in zip(reversed(events), reversed(results), strict=True):
                if result == "applied" and event[2] is not None:
                    yield event, origin

    def _incidents_at(self, thing: Thing) -> set[Incident]:
        kind, key = thing
        graph, incidents = self._inventory.graph, self._incidents
        nodes: Iterable[int]
        if isinstance(key, str):
            group = self._inventory.groups[key]
            nodes = [*group.nodes, *(end for link in group.links for end in graph.ends_of(link))]
        else:
            nodes = (key,) if kind == "node" else graph.ends_of(key)
        found = set()
        for node in nodes:
            if region := self._lost.region_of(node):
                found.add(incidents.open[region.incident])
            elif (last := incidents.last_at(node)) in incidents.changed and last:
                found.add(last)
        return found

    def _effects(
        self, changes: RegionChanges
    ) -> tuple[dict[Incident, list[Nodes]], dict[Incident, list[Nodes]]]:
        """Give the nodes that each incident has newly lost, and those that it has got back."""
        marked, incidents = self._marked, self._incidents
        absorbed = {old for olds in changes.formed.values() for old in olds}
        for region in absorbed:
            marked[region.nodes] = True
        cut_off: dict[Incident, list[Nodes]] = {}
        for region, olds in changes.formed.items():
            nodes = region.nodes
            if olds:
                nodes = nodes[~marked[nodes]]
                marked[region.nodes] = False
            cut_off.setdefault(incidents.open[region.incident], []).append(nodes)
        brought_back: dict[Incident, list[Nodes]] = {}
        for region in changes.dissolved:
            nodes = region.nodes
            if region in absorbed:
                nodes = nodes[marked[nodes]]
                marked[nodes] = False
            if len(nodes) and (incident := incidents.last_at(nodes.item(0))):
                brought_back.setdefault(incident, []).append(nodes)
        return cut_off, brought_back

    def _causes(self, incident: Incident, reported: Reported) -> list[Step]:
        """Give the causes that were reported before they did any harm."""
        causes = (cause for region in incident.regions for cause in region.causes)
        steps = []
        just_now = {thing for thing, down, _ in reported if down}
        for cause in set(islice(causes, MOST_STEPS)) - just_now:
            if origin := self._reports.origin(cause):
                self._told_down.setdefault(cause, set()).add(incident)
                since, source, reporter, _ = origin
                name = name_of(self._inventory, cause)
                routing = self._reports.only_routing_is_down(cause)
                layer: Layer = "routing" if routing else "physical"
                steps.append(
                    Step(since, cause[0], name, True, source, reporter or None, layer=layer)
                )
        if steps and incident.steps:
            known = {tuple(step[:3]) for step in incident.steps}
            steps = [step for step in steps if step[:3] not in known]
        return steps

    def _add(
        self,
        incident: Incident,
        steps: list[Step],
        cut_off: list[Nodes] | None,
        brought_back: list[Nodes] | None,
        now: float,
    ) -> None:
        if len(steps) > 1:
            steps.sort(key=itemgetter(0))
        for down, parts in ((False, brought_back), (True, cut_off)):
            if parts and (count := sum(map(len, parts))):
                place = next((k for k in reversed(range(len(steps))) if steps[k].down is down), -1)
                if place < 0:
                    steps.append(Step(now))
                nodes = [n for part in parts[:MOST_NAMES] for n in part[:MOST_NAMES].tolist()]
                names = tuple(sorted(map(self._inventory.name, nodes[:MOST_NAMES])))
                step = steps[place]
                if down:
                    steps[place] = step._replace(cut_off_count=count, cut_off=names)
                else:
                    steps[place] = step._replace(brought_back_count=count, brought_back=names)
        timeline = incident.steps
        in_order = not (timeline and steps) or timeline[-1][0] <= steps[0].time
        timeline += steps
        if not in_order:
            timeline.sort(key=itemgetter(0))
        if (excess := len(timeline) - MOST_STEPS) > 0:
            del timeline[MOST_STEPS // 2 : MOST_STEPS // 2 + excess]
            incident.steps_left_out += excess


def _size(incident: Incident) -> int:
    return max(sum([len(it.nodes) for it in incident.regions]), incident.facts["lost_count"])
