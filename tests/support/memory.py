"""A monitor in memory, driven by name, with a clock that the test moves."""

import json
from dataclasses import replace

import networkx as nx

from cutwatch._config.settings import Config
from cutwatch._monitor.claims.equipment import EquipmentFinder
from cutwatch._monitor.doubt.gaps import GapKind, Loss
from cutwatch._monitor.granting.decision import Caller, read_claim
from cutwatch._monitor.monitor import Monitor
from cutwatch._monitor.probes import read_probe
from cutwatch._monitor.views import claims as claim_views
from cutwatch._monitor.views import network as views
from cutwatch._sources import Sources
from cutwatch_core import Network
from cutwatch_core._network import inventory_of
from cutwatch_core._snapshot import Snapshot

NOW = 1_800_000_000


class Watch:
    """`saved` is what a journal would hold."""

    def __init__(
        self,
        graph,
        vantage=(),
        services=None,
        saved=None,
        now=NOW,
        config=None,
        ages=None,
        aliases=None,
        edition="",
        stepped=0,
        **incidents,
    ):
        graph = graph if isinstance(graph, nx.Graph) else nx.MultiGraph(list(map(tuple, graph)))
        settings = {
            "vantage": vantage,
            "services": services,
            "config": config,
            "ages": ages,
            "aliases": aliases,
            "edition": edition,
        }
        self._arguments = graph, settings | incidents
        inventory = inventory_of(Network.from_networkx(graph))
        aliases = {alias: inventory.node(name) for alias, name in (aliases or {}).items()}
        self.inventory = inventory = replace(inventory, aliases=aliases)
        ends = {name: tuple(map(inventory.node, pair)) for name, pair in (services or {}).items()}
        config = Config(incidents=incidents, **config or {})
        vantage = frozenset(map(inventory.node, vantage))
        snapshot = Snapshot(inventory, vantage, ends, load_limit=config.load.limit)
        self.now = now
        self.monitor = Monitor(
            snapshot,
            config,
            now,
            ages or {},
            EquipmentFinder(inventory, {}, edition),
        )
        self.dropped = self.monitor.restore(saved or {}, now, stepped)
        self.monitor.unsaved(now)
        self._saved = self.monitor.entries(now)
        self._sources = Sources(inventory, "cutwatch", [])

    def hear(self, state, *, sent=None, source=None, **subject):
        reading = self._sources.read_events(
            json.dumps({**subject, "state": state}).encode(), self.now
        )
        assert not reading.rejected, reading.rejected[0]
        reading.source = source or reading.source
        [result] = self.monitor.apply(reading, self.now, sent)
        return result

    def down(self, **subject):
        result = self.hear("down", **subject)
        self.wait(0)
        return result

    def up(self, **subject):
        result = self.hear("up", **subject)
        self.wait(0)
        return result

    def wait(self, seconds):
        self.now += seconds
        self.monitor.settle(self.now)

    def step(self, seconds):
        """Set the clock, while no time passes."""
        self.now += seconds
        self.monitor.clock_stepped(seconds, self.now)
        self.wait(0)

    def poll(self, valid_seconds=75, but=(), **more):
        """Report every link up."""
        for link in map(self.inventory.link_id, range(self.inventory.graph.link_count)):
            if link not in but:
                self.hear("up", link=link, reporter="poller", valid_seconds=valid_seconds, **more)
        self.wait(0)

    def load(self, link, sender, bps, **more):
        event = {"link": link, "from": sender, "bps": bps, **more}
        reading = self._sources.read_events(json.dumps(event).encode(), self.now)
        assert not reading.rejected, reading.rejected[0]
        self.monitor.apply(reading, self.now)

    def gap(self, cause="events were lost", kind=GapKind.PLAIN):
        self.monitor.open_gap(Loss(self.now, cause, kind))
        self.wait(0.001)

    def release(self, claim_id, when_back=False):
        self.monitor.release(claim_id, Caller(), self.now, when_back=when_back)
        self.wait(0)

    def finish(self, claim_id, command):
        self.monitor.finish_command(claim_id, command, Caller(), self.now)
        self.wait(0)

    def ended(self):
        return claim_views.ended(self.picture, 0, 1000)["claims"]

    def probe(self, **document):
        probe = read_probe(document)
        return self.monitor.probe(probe, self.monitor.question(probe), self.now)

    def verdict(self, *nodes, **document):
        """Give the verdict on failing some nodes, and its doubts as "name why"."""
        reply = self.probe(fail={"nodes": list(nodes)}, **document)
        return " ".join([reply["verdict"], *(f"{d['name']} {d['why']}" for d in reply["doubts"])])

    def claim(self, *nodes, seconds=600, **document):
        self.wait(0)
        request = read_claim({"fail": {"nodes": list(nodes)}, "seconds": seconds, **document})
        return self.monitor.grant(request, Caller(), self.now).reply

    def claims(self):
        self.wait(0)
        return {it["id"]: it for it in claim_views.standing(self.picture, self.now)["claims"]}

    def restarted(self, after=0, graph=None, **changes):
        """Give a monitor that has only what this one had saved."""
        old_graph, arguments = self._arguments
        return Watch(
            graph or old_graph, saved=self.saved, now=self.now + after, **arguments | changes
        )

    def incidents(self, state="open"):
        self.wait(0)
        return views.incidents(self.picture, state, 0, 1000)["incidents"]

    def failed_links(self):
        return sorted(map(self.inventory.link_id, self.picture.snapshot().failed.links))

    @property
    def picture(self):
        return self.monitor.settle(self.now)

    @property
    def saved(self):
        self._saved.update(self.monitor.unsaved(self.now))
        return {k: json.loads(json.dumps(v)) for k, v in self._saved.items() if v is not None}
