"""The lab's networks, and what is played on each."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import NamedTuple

from tests.lab import cases
from tests.lab.bridged import BridgedNetwork
from tests.lab.cases import SPARE, SPINE1, SPINE2, Case
from tests.lab.network import Fault, Network
from tests.lab.routed import FABRIC, FABRIC_ASNS, Design, RoutedNetwork

UPLINKS = "leaf3:eth1--spine1:eth3", "leaf3:eth2--spine2:eth3"
FAR = "far:eth1--leaf2:eth3", "far:eth2--leaf3:eth3"
LAN = "far:eth3--lan:eth1", "lan:eth2--leaf2:eth4", "lan:eth3--leaf3:eth4"


class Setup(NamedTuple):
    build: Callable
    cases: Sequence[Callable]
    short: Sequence[Callable] = ()
    """The cases that CI plays."""
    mishaps: Sequence[str] = ()
    """What random trials may do to a cable or a port before they ask."""
    vital: Collection[str] = ()
    """What it does harm to take out, with all else up."""


def on_the_spare(mistake, answer="unsafe"):
    return Case([Fault(mistake, "leaf1:eth2")], answer=answer)


def on_the_unnumbered_spare(mistake, answer="unsafe"):
    return Case([Fault(mistake, "spine2:eth3")], Fault("cut", UPLINKS[0]), answer)


def on_the_other_spine(*mistakes, answer):
    return Case([Fault(mistake, "spine2") for mistake in mistakes], SPINE1, answer)


def fabric(protocol, *more_cables, **design):
    """leaf1 prefers spine1, and leaf3's link to spine2 is unnumbered."""
    cables = " ".join([FABRIC, *more_cables])
    costs = {"leaf1:eth2": 50, "spine2:eth1": 40}
    return partial(
        RoutedNetwork,
        design=Design(protocol, cables, costs=costs, unnumbered={UPLINKS[1]}, **design),
    )


THROUGH_AN_AREA = Case([Fault("cut", UPLINKS[0])], Fault("cut", UPLINKS[1]))
NO_SPINE_IN_COMMON = Case([Fault("cut", SPARE)], Fault("cut", "leaf2:eth1--spine1:eth2"))
SERVER_AS_A_PATH = Case([Fault("cut", cable) for cable in UPLINKS], Fault("off", "leaf2"))

SETUPS = {
    "cables": Setup(
        Network,
        cases=[
            cases.two_at_once,
            cases.dead_poller,
            cases.discovery_in_an_outage,
            Case([Fault("silent", UPLINKS[0])], SPINE2),
            SERVER_AS_A_PATH,
            Case([Fault("hung", "spine1")], SPINE2),
            cases.swapped_cables,
        ],
        mishaps=["cut", "silent"],
        vital={"leaf3", "edge1", "branch1:eth1--edge1:eth3"},
    ),
    "bridges": Setup(
        BridgedNetwork,
        cases=[Case([], answer="safe"), on_the_spare("out of its bridge")],
    ),
    "ospf": Setup(
        fabric("ospf", *FAR, *LAN, bridges={"lan"}, areas=dict.fromkeys([*FAR, *LAN, "far"], 5)),
        cases=[
            cases.as_designed,
            *map(on_the_spare, ["wrong MTU", "wrong area", "wrong key", "passive"]),
            on_the_unnumbered_spare("passive"),
            on_the_other_spine("stub router", answer="safe"),
            on_the_other_spine("managed out of band", "without routing", answer="unsafe"),
            THROUGH_AN_AREA,
            cases.silent_spare,
            cases.new_poller,
            cases.new_agent,
            cases.every_wave,
        ],
        short=[cases.as_designed, on_the_spare("wrong key"), THROUGH_AN_AREA],
        mishaps=["cut", "silent", "wrong key", "wrong area", "passive"],
    ),
    "load": Setup(fabric("ospf"), cases=[cases.small_spare], short=[cases.small_spare]),
    "isis": Setup(
        fabric("isis"),
        cases=[
            cases.as_designed,
            *map(on_the_spare, ["wrong MTU", "wrong key", "passive"]),
            on_the_other_spine("overloaded", answer="unsure"),
            cases.silent_spare,
            cases.restarted_routing,
            cases.rolling_upgrade,
        ],
        mishaps=["cut", "silent", "wrong key", "passive"],
    ),
    "bgp": Setup(
        fabric("bgp", asns=FABRIC_ASNS | {"leaf2": 4_200_000_000}),
        cases=[
            cases.as_designed,
            *map(on_the_spare, ["shut", "wrong key"]),
            on_the_spare("no prefixes", "unsure"),
            *map(on_the_unnumbered_spare, ["shut", "wrong key"]),
            on_the_unnumbered_spare("no prefixes", "unsure"),
            on_the_other_spine("graceful shutdown", answer="safe"),
            NO_SPINE_IN_COMMON,
            cases.every_wave,
            cases.silent_spare,
            cases.claim_between_rounds,
            cases.reboot_between_rounds,
        ],
        short=[cases.as_designed, on_the_spare("shut"), cases.every_wave],
        mishaps=["cut", "silent", "shut", "wrong key", "no prefixes"],
        vital={"noc:eth1--spine1:eth9", "noc:eth2--spine2:eth9"},
    ),
}
