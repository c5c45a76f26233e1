"""A change window left to run by itself, with the true network kept beside the monitor.

Claims, failures, lost events, reloads, clock steps and kills come in any order. Granted work must
do no harm in any combination, and a healthy network must be safe again within one round.
"""

from dataclasses import dataclass
from itertools import combinations, count

import networkx as nx
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule

from tests.support.memory import Watch

ROUTERS = ["s1", "s2", "s3", "a", "b"]
CABLES = [
    *[("noc", "s1"), ("noc", "s2"), ("noc", "s3"), ("s1", "a"), ("s2", "a"), ("s3", "a")],
    *[("a", "b"), ("a", "b"), ("s3", "b")],
]
CONFIG = {"poll": {}, "claims": {"settle_seconds": 20}}
EQUIPMENT = st.sampled_from([*ROUTERS, *range(len(CABLES))])
"""A router by the name that it had at first, or a cable by its first row."""


@dataclass
class Work:
    id: str
    thing: str | int
    is_down: bool = False


class ChangeWindow(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.names = {router: router for router in ["noc", *ROUTERS]}
        self.rows = list(range(len(CABLES)))
        self.aliases = {}
        self.broken, self.work = set(), []
        self.elapsed, self.booted = 0, dict.fromkeys(self.names, -9000)
        self.numbers = count()
        self.watch = Watch(self.topology(), ["noc"], config=CONFIG, flap_threshold=1e9)

    # The true network

    def reachable(self, out):
        graph = nx.MultiGraph(ends for cable, ends in enumerate(CABLES) if cable not in out)
        graph.add_node("noc")
        graph.remove_nodes_from(out)
        return nx.node_connected_component(graph, "noc")

    def down_now(self):
        return self.broken | {work.thing for work in self.work if work.is_down}

    def assert_harmless(self, thing):
        others = [work.thing for work in self.work]
        for size in range(len(others) + 1):
            for some in combinations(others, size):
                out = self.broken.union(some)
                assert self.reachable(out) - {thing} == self.reachable(out | {thing}), some

    # What the monitor is told

    def topology(self):
        return nx.MultiGraph([tuple(self.names[end] for end in CABLES[row]) for row in self.rows])

    def subject(self, thing):
        if isinstance(thing, str):
            return {"node": self.names[thing]}
        twins = [row for row in self.rows if CABLES[row] == CABLES[thing]]
        links = self.watch.inventory.links([self.names[end] for end in CABLES[thing]])
        return {"link": self.watch.inventory.link_id(links[twins.index(thing)])}

    def report(self, thing):
        down = self.down_now()
        terms = {"reporter": "poller", "valid_seconds": 75}
        if isinstance(thing, str):
            is_down = thing in down
            terms["uptime_seconds"] = self.elapsed - self.booted[thing]
        else:
            is_down = not down.isdisjoint([thing, *CABLES[thing]])
        self.watch.hear("down" if is_down else "up", **self.subject(thing), **terms)

    def changed(self, thing, news):
        if news == "heard":
            self.report(thing)
        elif news == "lost":
            self.watch.gap()
        self.wait(1)

    # What can happen

    @rule(seconds=st.sampled_from([1, 25, 100, 700]))
    def wait(self, seconds):
        self.elapsed += seconds
        self.watch.wait(seconds)

    @rule()
    def poll(self):
        for thing in [*self.names, *self.rows]:
            self.report(thing)
        self.wait(1)

    @rule(thing=EQUIPMENT, news=st.sampled_from(["heard", "lost", "unseen"]))
    def break_or_mend(self, thing, news):
        self.broken ^= {thing}
        self.changed(thing, news)

    @rule(things=st.lists(EQUIPMENT, min_size=1, max_size=4))
    def claim(self, things):
        """As `cutwatch claim` does, which waits for the next round."""
        for thing in things:
            ((kind, name),) = self.subject(thing).items()
            work = Work(f"work-{next(self.numbers)}", thing)
            request = {"id": work.id, "fail": {f"{kind}s": [name]}, "command": "it"}
            request |= {"until_back": True, "reported_after": self.watch.now}
            reply = self.watch.claim(**request)
            if "state" not in reply:
                self.poll()
                reply = self.watch.claim(**request)
            if "state" in reply:
                self.assert_harmless(thing)
                self.work.append(work)
            self.wait(1)

    @precondition(lambda self: self.work)
    @rule(pick=st.integers(0, 9), news=st.sampled_from(["heard", "lost", "unseen"]))
    def go_on_with_work(self, pick, news):
        work = self.work[pick % len(self.work)]
        if work.is_down:
            self.work.remove(work)
            self.booted[work.thing] = self.elapsed
            self.watch.finish(work.id, "it")
        work.is_down = not work.is_down
        self.changed(work.thing, news)

    @rule(router=st.sampled_from(ROUTERS), keeps_alias=st.booleans())
    def rename(self, router, keeps_alias):
        old, new = self.names[router], f"{router}-{next(self.numbers)}"
        self.names[router] = new
        self.aliases = {alias: name for alias, name in self.aliases.items() if name != old}
        if keeps_alias:
            self.aliases[old] = new
        self.reload()

    @rule(rows=st.permutations(range(len(CABLES))))
    def reorder(self, rows):
        self.rows = rows
        self.reload()

    def reload(self):
        edition = str(next(self.numbers))
        self.watch = self.watch.restarted(0, self.topology(), aliases=self.aliases, edition=edition)
        self.wait(1)

    @rule(seconds=st.sampled_from([-7200, -30, 7200]))
    def step_the_clock(self, seconds):
        self.watch.step(seconds)

    @rule(clock_set_by=st.sampled_from([0, 0, -3600]))
    def kill(self, clock_set_by):
        self.elapsed += 5
        self.watch = self.watch.restarted(5 + clock_set_by)

    def teardown(self):
        """Finish the work and mend the faults. Then one round must be enough."""
        self.broken.clear()
        while self.work:
            self.go_on_with_work(0, "unseen")
        for claim in self.watch.claims().values():
            self.watch.release(claim["id"], when_back=not claim["detached"])
        self.poll()
        self.wait(21)
        assert self.watch.claims() == {}
        for router in ROUTERS:
            assert self.watch.verdict(self.names[router]) == "safe"


TestChangeWindow = ChangeWindow.TestCase
TestChangeWindow.settings = settings(stateful_step_count=40)
