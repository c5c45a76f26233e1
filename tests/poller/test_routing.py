"""What the poller says of routing, and what `discover` writes of it."""

import tomllib

import pytest

from cutwatch._poller import routing
from cutwatch._poller.collectors import bgp
from cutwatch._poller.memory import Memory
from tests.poller.agents import GEN_ERR, IF
from tests.poller.routers import (
    BGP,
    ISIS,
    MIB,
    NEIGHBOURS,
    OSPF,
    TREES,
    add_interface,
    route,
    show,
    unnumbered_ospf,
    withdraw,
)

CABLES = "a:e1 b:e1", "b:e2 c:e1", "a:e2 c:e2"
AB, BC, AC = "a:e1--b:e1 routing", "b:e2--c:e1 routing", "a:e2--c:e2 routing"
A2B2 = "a:e2--b:e2 routing"
UP_TIME, BRIDGE, LAG = f"{MIB}.1.3.0", f"{MIB}.17.1.4.1.2", "1.2.840.10006.300.43.1.2.1.1"

every_protocol = pytest.mark.parametrize("protocol", list(TREES))


def declared(network, protocol):
    return network.topology().replace("[[link]]", f'[[link]]\nrouting = "{protocol}"')


def routing_of(poll):
    return {it.get("link") or it["node"] for it in poll.events if it.get("layer") == "routing"}


async def test_a_device_with_none_of_the_tables_gets_no_report_of_routing(triangle, start_polling):
    for text in (triangle.topology(), declared(triangle, "ospf")):
        poll = start_polling(triangle, text)
        assert (await poll(), routing_of(poll)) == ({}, set())


@every_protocol
async def test_an_adjacency_that_one_end_loses_is_down(triangle, start_polling, protocol):
    route(triangle, protocol, *CABLES)
    poll = start_polling(triangle)
    assert (await poll(), len(routing_of(poll))) == ({}, 6)
    gone = withdraw(triangle["a"], NEIGHBOURS[protocol], only_the_first=True)
    assert await poll() == {AB: "down"}
    show(triangle["a"], gone)
    assert (await poll(), len(routing_of(poll))) == ({}, 6)


@pytest.mark.parametrize(("protocol", "state"), [("ospf", 5), ("ospf", 4), ("isis", 2), ("bgp", 3)])
async def test_an_adjacency_that_is_stuck_is_none(triangle, start_polling, protocol, state):
    route(triangle, protocol, *CABLES)
    [oid] = withdraw(triangle["a"], NEIGHBOURS[protocol], only_the_first=True)
    show(triangle["a"], {oid: state})
    assert await start_polling(triangle)() == {AB: "down"}


@every_protocol
async def test_a_link_that_never_had_an_adjacency(triangle, start_polling, protocol):
    route(triangle, protocol, *CABLES)
    for name in "ab":
        withdraw(triangle[name], NEIGHBOURS[protocol], only_the_first=True)
    assert await start_polling(triangle)() == {AB: "unknown"}
    assert await start_polling(triangle, declared(triangle, protocol))() == {AB: "down"}
    poll = start_polling(triangle, declared(triangle, "none"))
    assert (await poll(), len(routing_of(poll))) == ({}, 6)


async def test_an_adjacency_is_remembered_over_a_reload(triangle, start_polling):
    route(triangle, "ospf", *CABLES)
    memory = Memory()
    await start_polling(triangle, memory=memory)()
    for name in "ab":
        withdraw(triangle[name], NEIGHBOURS["ospf"], only_the_first=True)
    assert await start_polling(triangle, memory=memory)() == {AB: "down"}


async def test_bgp_does_not_stand_in_for_the_igp(triangle, start_polling):
    route(triangle, "ospf", *CABLES)
    route(triangle, "bgp", *CABLES)
    poll = start_polling(triangle)
    await poll()
    withdraw(triangle["a"], NEIGHBOURS["ospf"], only_the_first=True)
    assert await poll() == {AB: "down"}


@every_protocol
async def test_a_daemon_that_vanishes_is_down_but_an_agent_that_restarts_is_not(
    triangle, start_polling, protocol
):
    route(triangle, protocol, *CABLES)
    show(triangle["a"], {UP_TIME: 500})
    poll = start_polling(triangle)
    await poll()
    gone = withdraw(triangle["a"], TREES[protocol])
    assert await poll() == {"a routing": "down", AB: "down", AC: "down"}
    show(triangle["a"], gone)
    assert await poll() == ({"a routing": "unknown"} if protocol == "isis" else {})
    withdraw(triangle["a"], TREES[protocol])
    show(triangle["a"], {UP_TIME: 0})
    said = await poll()
    assert (said["a routing"], set(said.values())) == ("unknown", {"unknown"})


@pytest.mark.parametrize("root", [ISIS, "1.3.6.1.4.1.9.10.118.1"])
async def test_overload_is_the_nodes_routing_down(triangle, start_polling, root):
    route(triangle, "isis", *CABLES)
    tables = withdraw(triangle["a"], ISIS)
    show(triangle["a"], {oid.replace(ISIS, root): it for oid, it in tables.items()})
    poll = start_polling(triangle)
    for state, said in (4, {"a routing": "down"}), (3, {"a routing": "down"}), (2, {}):
        show(triangle["a"], {f"{root}.2.1.1.4.2": state})
        assert await poll() == said


@every_protocol
async def test_a_silent_end_leaves_it_to_the_other_unless_it_saw_trouble(
    triangle, start_polling, protocol
):
    route(triangle, protocol, *CABLES)
    poll = start_polling(triangle)
    withdraw(triangle["a"], NEIGHBOURS[protocol], only_the_first=True)
    await poll()
    triangle["a"].silent = True
    assert await poll() == {"a": "unknown", "a routing": "unknown", AB: "unknown"}


@pytest.mark.parametrize("status", [GEN_ERR, None])
async def test_a_bgp_table_that_fails_never_makes_the_device_unknown(
    triangle, start_polling, status
):
    route(triangle, "bgp", *CABLES)
    poll = start_polling(triangle, seconds=1)
    await poll()
    for name in "ab":
        triangle[name].trouble = lambda oid, rows: status if oid.startswith(BGP) else 0
    assert await poll() == {AB: "unknown"}


async def test_a_table_that_fails_once_leaves_no_trace(triangle, start_polling):
    route(triangle, "ospf", *CABLES)
    poll = start_polling(triangle, triangle.topology().replace('"a"\n', '"a"\nsnmp = false\n'))
    await poll()
    triangle["b"].trouble = lambda oid, rows: GEN_ERR if oid.startswith(OSPF) else 0
    assert await poll() == {AB: "unknown"}
    del triangle["b"].trouble
    assert await poll() == {}


async def test_a_reload_does_not_mend_what_cannot_be_read(triangle, start_polling):
    route(triangle, "bgp", *CABLES)
    memory, text = Memory(), declared(triangle, "bgp")
    for name in "ab":
        withdraw(triangle[name], NEIGHBOURS["bgp"], only_the_first=True)
    assert await start_polling(triangle, text, memory)() == {AB: "down"}
    for name in "ab":
        triangle[name].trouble = lambda oid, rows: GEN_ERR if oid.startswith(BGP) else 0
    assert (await start_polling(triangle, text, memory)())[AB] == "unknown"


async def test_is_is_must_be_read_from_the_router_itself(triangle, start_polling):
    route(triangle, "isis", *CABLES)
    poll = start_polling(triangle)
    await poll()
    triangle["a"].trouble = lambda oid, rows: GEN_ERR if oid.startswith(ISIS) else 0
    assert await poll() == {"a routing": "unknown", AB: "unknown", AC: "unknown"}


async def test_is_is_has_no_routes_just_after_a_reboot(triangle, start_polling, monkeypatch):
    route(triangle, "isis", *CABLES)
    show(triangle["a"], {UP_TIME: 10_000})
    poll = start_polling(triangle)
    assert await poll() == {}
    show(triangle["a"], {UP_TIME: 0})
    assert await poll() == await start_polling(triangle)() == {"a routing": "unknown"}
    show(triangle["a"], {UP_TIME: 10_000})
    assert await poll() == {"a routing": "unknown"}
    monkeypatch.setattr(routing, "_ISIS_START_SECONDS", 0)
    assert await poll() == {}


async def test_a_session_with_no_prefix_is_unknown_where_that_shows(triangle, start_polling):
    route(triangle, "bgp", *CABLES)
    poll = start_polling(triangle)
    withdraw(triangle["a"], f"{BGP}.6", only_the_first=True)
    assert await poll() == {AB: "unknown"}
    withdraw(triangle["a"], f"{BGP}.6")
    assert await poll() == {AB: "unknown", AC: "unknown"}
    assert await start_polling(triangle)() == {}


async def test_a_makers_count_of_prefixes_is_read(triangle, start_polling):
    route(triangle, "bgp", *CABLES)
    peers = [".".join(oid.split(".")[-4:]) for oid in withdraw(triangle["a"], f"{BGP}.6")]
    column = "1.3.6.1.4.1.9.9.187.1.2.4.1.1"
    show(triangle["a"], {f"{column}.{peer}.1.1": count for count, peer in enumerate(peers)})
    assert await start_polling(triangle)() == {AB: "unknown"}


async def test_a_huge_table_of_paths_is_given_up(triangle, start_polling, monkeypatch):
    monkeypatch.setattr(bgp, "_MOST_PATHS", 50)
    route(triangle, "bgp", *CABLES)
    show(triangle["a"], {f"{BGP}.6.1.1.1.0.{n}.0.24.9.9.9.9": b"\t\t\t\t" for n in range(250)})
    poll, asked = start_polling(triangle), []
    assert await poll() == {}
    triangle["a"].trouble = lambda oid, rows: asked.append(oid) or 0
    assert await poll() == {}
    assert not [oid for oid in asked if oid.startswith(f"{BGP}.6")]


async def test_unnumbered_bgp_is_not_in_the_mib_and_is_not_reported(triangle, start_polling):
    for switch in triangle.switches.values():
        show(switch, {f"{BGP}.2.0": 65000})
    poll = start_polling(triangle, declared(triangle, "bgp"))
    assert (await poll(), routing_of(poll)) == ({}, {"a", "b", "c"})


async def test_unnumbered_ospf_is_placed_by_the_routers_own_lsa(start_network, start_polling):
    network = start_network("a:e1 b:e1", "a:e2 b:e2")
    a, b, text = network["a"], network["b"], declared(network, "ospf")
    poll = start_polling(network, text)
    for ports, said in (
        (["e1", "e2"], {}),
        (["e1"], {A2B2: "down"}),
        ([], {AB: "down", A2B2: "down"}),
    ):
        unnumbered_ospf(a, b, ports)
        unnumbered_ospf(b, a, ports)
        assert await poll() == await start_polling(network, text)() == said


async def test_a_router_on_a_lan_needs_only_one_full_neighbour(start_network, start_polling):
    network = start_network("a:e1 b:e1")
    lan = {f"{MIB}.4.34.1.3.1.4.10.0.0.1": 2, f"{MIB}.4.34.1.5.1.4.10.0.0.1": "4.10.0.0.0.24"}
    show(network["a"], lan | {f"{OSPF}.10.1.6.10.0.0.2.0": 4, f"{OSPF}.10.1.6.10.0.0.3.0": 8})
    poll = start_polling(network)
    assert (await poll(), routing_of(poll)) == ({}, {"a", "a:e1--b:e1"})
    show(network["a"], {f"{OSPF}.10.1.6.10.0.0.3.0": 5})
    assert await poll() == {AB: "down"}


async def test_an_adjacency_on_a_subinterface_speaks_for_its_port(start_network, start_polling):
    network = start_network("a:e1 b:e1")
    for switch in network.switches.values():
        add_interface(switch, "e1.10", 135)
    route(network, "ospf", "a:e1.10 b:e1.10")
    poll = start_polling(network)
    assert await poll() == {}
    withdraw(network["a"], NEIGHBOURS["ospf"])
    assert await poll() == {AB: "down"}


async def test_an_adjacency_on_a_bundle_speaks_for_its_members(start_network, start_polling):
    network = start_network("a:e1 b:e1", "a:e2 b:e2")
    for switch in network.switches.values():
        add_interface(switch, "trunk", 161, over=["e1", "e2"])
    add_interface(network["a"], "trunk.9", 161, over=["trunk"])
    network["a"].states["trunk.9"] = 2
    route(network, "isis", "a:trunk b:trunk")
    poll = start_polling(network)
    assert await poll() == {}
    gone = withdraw(network["a"], f"{MIB}.31.1.2", only_the_first=True)
    assert await poll() == {AB: "down"}
    show(network["a"], gone)
    withdraw(network["b"], NEIGHBOURS["isis"])
    assert await poll() == {AB: "down", A2B2: "down"}


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({}, {}),
        ({f"{LAG}.21.2": b"\x3d", f"{LAG}.21.3": b"\x3d"}, {}),
        ({f"{LAG}.21.2": b"\0", f"{LAG}.21.3": b"\0"}, {}),
        ({f"{LAG}.21.2": b"\xa0"}, {AB: "down"}),
        ({f"{LAG}.13.2": 0, f"{LAG}.21.2": b"\0", f"{LAG}.21.3": b"\0"}, {AB: "down"}),
        ({f"{IF}.8.4": 2}, {AB: "down", A2B2: "down"}),
    ],
    ids=["sound", "the other bit order", "no LACP", "suspended", "detached", "the bundle is down"],
)
async def test_a_member_that_is_left_out_shows_at_once(start_network, start_polling, change, said):
    network = start_network("a:e1 b:e1", "a:e2 b:e2")
    add_interface(network["a"], "trunk", 161)
    row = {12: 4, 13: 4, 21: b"\xbc"}
    show(
        network["a"], {f"{LAG}.{c}.{port}": it for c, it in row.items() for port in (2, 3)} | change
    )
    assert await start_polling(network)() == said


async def test_a_port_that_leaves_its_bridge_is_down(triangle, start_polling):
    show(triangle["a"], {f"{BRIDGE}.1": 2, f"{BRIDGE}.2": 3, f"{MIB}.17.2.15.1.3.1": 2})
    poll = start_polling(triangle)
    assert await poll() == {}
    gone = withdraw(triangle["a"], BRIDGE, only_the_first=True)
    assert await poll() == {AB: "down"}
    show(triangle["a"], gone)
    assert (await poll(), len(routing_of(poll))) == ({}, 2)
    withdraw(triangle["a"], BRIDGE)
    assert await poll() == {AB: "unknown", AC: "unknown"}


async def test_a_link_with_no_ports_named_is_found_by_its_neighbour(triangle, start_polling):
    route(triangle, "ospf", *CABLES)
    withdraw(triangle["a"], NEIGHBOURS["ospf"], only_the_first=True)
    lines = [line for line in triangle.topology().splitlines() if not line.startswith("ports")]
    assert await start_polling(triangle, "\n".join(lines))() == {"a--b routing": "down"}


async def test_each_poller_speaks_only_of_its_own_end(triangle, start_polling):
    route(triangle, "isis", *CABLES)
    withdraw(triangle["a"], NEIGHBOURS["isis"], only_the_first=True)
    text = declared(triangle, "isis")
    assert await start_polling(triangle, text, nodes=["a"])() == {"a e1 routing": "down"}
    assert await start_polling(triangle, text, exclude_nodes=["a"])() == {}


async def test_a_border_link_that_never_had_an_adjacency(triangle, start_polling):
    route(triangle, "ospf", *CABLES)
    assert await start_polling(triangle, nodes=["a"])() == {}
    gone = withdraw(triangle["a"], NEIGHBOURS["ospf"], only_the_first=True)
    poll = start_polling(triangle, nodes=["a"])
    assert await poll() == {"a e1 routing": "unknown"}
    assert await start_polling(triangle, declared(triangle, "none"), nodes=["a"])() == {}
    show(triangle["a"], gone)
    assert await poll() == {}


async def test_a_reload_forgets_no_doubt(triangle, start_polling):
    route(triangle, "bgp", *CABLES)
    memory = Memory()
    await start_polling(triangle, memory=memory)()
    withdraw(triangle["a"], f"{BGP}.6")
    route(triangle, "isis", "b:e2 c:e1")
    doubts = dict.fromkeys([AB, AC, "b routing", "c routing"], "unknown")
    for _ in range(2):
        assert await start_polling(triangle, memory=memory)() == doubts


async def test_a_table_that_is_no_longer_shown_clears_no_trouble(triangle, start_polling):
    route(triangle, "isis", "b:e2 c:e1")
    show(triangle["b"], {f"{ISIS}.2.1.1.4.2": 4})
    route(triangle, "bgp", "a:e1 b:e1")
    [path] = withdraw(triangle["a"], f"{BGP}.6")
    counts = "1.3.6.1.4.1.9.9.187.1.2.4.1.1"
    show(triangle["a"], {f"{counts}.{'.'.join(path.split('.')[-4:])}.1.1": 0})
    poll = start_polling(triangle)
    assert await poll() == {AB: "unknown", "b routing": "down"}
    withdraw(triangle["b"], f"{ISIS}.2")
    triangle["a"].trouble = lambda oid, rows: GEN_ERR if oid.startswith(counts) else 0
    assert await poll() == {AB: "unknown", "b routing": "unknown"}


async def test_a_new_poller_does_not_put_a_port_back_in_its_bridge(triangle, start_polling):
    for switch in triangle.switches.values():
        show(switch, {f"{BRIDGE}.1": 2, f"{BRIDGE}.2": 3})
    withdraw(triangle["a"], BRIDGE, only_the_first=True)
    poll = start_polling(triangle)
    await poll()
    assert routing_of(poll) == {"b:e2--c:e1", "a:e2--c:e2"}


async def test_routing_that_is_retired_is_reported_up(triangle, start_polling):
    poll = start_polling(triangle, declared(triangle, "none"))
    assert (await poll(), len(routing_of(poll))) == ({}, 6)


async def test_a_router_id_that_makes_no_oid_stops_nothing(start_network, start_polling):
    network = start_network("a:e1 b:e1")
    unnumbered_ospf(network["a"], network["b"], ["e1"])
    show(network["a"], {f"{OSPF}.1.1.0": b"sixteen octets.."})
    poll = start_polling(network)
    assert (await poll(), routing_of(poll)) == ({}, {"a"})


def links(out):
    found = tomllib.loads(out.read_text())["link"]
    return {"".join(link.pop("ends")): link for link in found if link.pop("ports")}


@pytest.mark.parametrize(("protocol", "area"), [("ospf", 5), ("isis", "49.0005")])
def test_discover_writes_areas_and_metrics(triangle, discover, out, protocol, area):
    route(triangle, protocol, "a:e1 b:e1", metrics=(7, 9))
    route(triangle, protocol, "a:e2 c:e2", area=5)
    for name in "abc":
        withdraw(triangle[name], f"{ISIS}.1.2.1.2.3.73.0", only_the_first=name == "a")
    show(triangle["c"], {f"{ISIS}.1.2.1.2.3.73.0.5": 1})
    assert discover(triangle)["unread_routing_links"] == 1
    assert links(out) == {
        "ab": {"routing": protocol, "area": 0, "metric": [7, 9]},
        "ac": {"routing": protocol, "area": area, "metric": 10},
        "bc": {},
    }
    out.write_text(out.read_text().replace('["a", "b"]', '["b", "a"]'))
    assert discover(triangle)["changed"] == ["a:e1--b:e1 has metric = [9, 7]"]
    withdraw(triangle["a"], TREES[protocol])
    assert not discover(triangle)["written"]


def test_discover_writes_asns_and_keeps_a_link_that_has_no_routing(triangle, discover, out):
    route(triangle, "bgp", *CABLES)
    show(triangle["a"], {f"{BGP}.2.0": 4_200_000_001 - 2**32})
    show(triangle["b"], {f"{BGP}.2.0": 23456})
    for name in "ab":
        withdraw(triangle[name], NEIGHBOURS["bgp"], only_the_first=True)
    triangle["c"].silent = True
    [warning] = discover(triangle, "--timeout", 1)["warnings"]
    assert warning.startswith("a:e1--b:e1 is routed at both ends, but has no adjacency")
    asns = [node.get("asn") for node in tomllib.loads(out.read_text())["node"]]
    assert asns == [4_200_000_001, None, 65002]
    out.write_text(out.read_text().replace('"bgp"', '"none"'))
    assert not discover(triangle, "--timeout", 1)["written"]
