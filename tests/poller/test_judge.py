"""What the poller says of a network, round by round."""

import json

import pytest

from cutwatch._config.poll import PollConfig
from cutwatch._poller.judge import PollJudge
from cutwatch._poller.memory import Memory
from cutwatch._poller.outlets import messages
from cutwatch.topology._load import read as read_topology
from tests.poller.agents import GEN_ERR, IF, IF_X, LLDP

AB, BC, AC = "a:e1--b:e1", "b:e2--c:e1", "a:e2--c:e2"


@pytest.fixture
def start(tmp_path, read):
    """Gives `start(network)`, which gives a function that polls once and gives all but the ups."""

    def start(network, text=None, memory=None, **settings):
        (tmp_path / "net.toml").write_text(text or network.topology())
        topology = read_topology([tmp_path / "net.toml"])
        judge = PollJudge(topology, PollConfig(**settings), "p", memory or Memory())

        async def poll(delay=0):
            for node in judge.addresses:
                if network[name := topology.inventory.name(node)].silent:
                    judge.failed(node, "it does not answer", 0, 0)
                else:
                    judge.answered(node, await read(network, name), 0, 0)
            poll.events = judge.events(judge.take_reports(delay), delay)
            return {
                " ".join(filter(None, map(event.get, ("link", "node", "port")))): " ".join(
                    filter(None, map(event.get, ("state", "drift")))
                )
                for event in poll.events
                if event["state"] != "up"
            }

        return poll

    return start


async def test_a_healthy_network_is_up_for_less_than_three_intervals(triangle, start):
    poll = start(triangle, interval_seconds=10)
    assert await poll() == {}
    assert {it.get("link") or it["node"] for it in poll.events} == {*"abc", AB, BC, AC}
    assert {(it["reporter"], it["valid_seconds"]) for it in poll.events} == {("p", 25)}


@pytest.mark.parametrize("chassis_ids", [True, False])
@pytest.mark.parametrize(("ports", "state"), [("a:e1", 2), ("a:e1", 1), ("b:e1", 1), ("b:e1", 7)])
async def test_a_link_is_down_if_either_end_loses_it(triangle, start, ports, state, chassis_ids):
    poll = start(triangle, triangle.topology(chassis_ids))
    await poll()
    triangle.unplug(ports, state)
    assert await poll() == {AB: "down"}
    triangle.plug("a:e1 b:e1")
    assert await poll() == {}


@pytest.mark.parametrize("state", [4, 0, 99, "up", b"\1"])
async def test_a_strange_port_state_is_unknown(triangle, start, state):
    triangle["a"].states["e1"] = state
    triangle.refresh()
    assert await start(triangle)() == {AB: "unknown"}


@pytest.mark.parametrize(("chassis_ids", "state"), [(True, "down"), (False, "unknown")])
async def test_a_silent_fault_from_before_the_start_is_not_up(triangle, start, chassis_ids, state):
    poll = start(triangle, triangle.topology(chassis_ids))
    triangle.unplug("a:e1 b:e1", 1)
    assert await poll() == {AB: state}


async def test_a_link_to_a_segment_is_up_while_others_are_heard_across_it(segment, start):
    text = segment.topology().partition("[[link]]")[0]
    for name in "abc":
        text += f'[[link]]\nid = "{name}0"\nends = ["{name}", "segment~1"]\nports = ["e1", ""]\n'
    poll = start(segment, text)
    assert await poll() == {}
    del segment["c"].sees["e1"]
    segment["c"].serve(segment["c"].values())
    assert await poll() == {"c0": "down"}
    assert await start(segment, text)() == {"c0": "unknown"}


async def test_a_silent_member_of_a_segment_is_down_once_the_others_lose_it(segment, start):
    text = segment.topology().partition("[[link]]")[0]
    for name in "abc":
        text += f'[[link]]\nid = "{name}0"\nends = ["{name}", "segment~1"]\nports = ["e1", ""]\n'
    poll = start(segment, text)
    await poll()
    segment["c"].silent = True
    assert (await poll())["c"] == "unknown"
    for name, other in ("ab", "ba"):
        segment[name].sees["e1"] = segment[other], "e1"
        segment[name].serve(segment[name].values())
    assert await poll() == {"c": "down", "c0": "unknown"}


async def test_a_link_without_lldp_follows_its_ports(triangle, start):
    text = triangle.topology(chassis_ids=False)
    triangle["c"].protocol = None
    triangle.unplug("a:e1 b:e1", 1)
    poll = start(triangle, text, no_lldp=["A:e1"])
    assert await poll() == {}
    triangle.unplug("c:e1 a:e1")
    assert await poll() == {AB: "down", BC: "down"}


async def test_a_bundle_needs_no_neighbour(triangle, start):
    poll = start(triangle)
    triangle.unplug("a:e1 b:e1", 1)
    for name in "ab":
        triangle[name].serve(triangle[name].values() | {f"{IF}.3.2": 161})
    assert await poll() == {}


@pytest.mark.parametrize("protocol", ["lldp", "cdp"])
async def test_a_moved_cable_is_down_and_drift(triangle, start, protocol):
    for name in "abc":
        triangle[name].protocol = protocol
    poll = start(triangle, triangle.topology(protocol == "lldp"))
    triangle.plug("a:e1 c:e3")
    assert await poll() == {AB: "down c"}


async def test_a_namesake_is_not_the_neighbour(triangle, start):
    poll = start(triangle)
    triangle["twin"].name = "b"
    triangle.plug("a:e1 twin:e1")
    assert await poll() == {AB: "down b (02:00:00:00:00:03)"}


async def test_replaced_hardware_with_the_same_name_and_address_is(triangle, start):
    poll = start(triangle)
    triangle["b"].mac = b"\2\1\1\1\1\1"
    triangle.refresh()
    assert await poll() == {}


async def test_crossed_parallel_cables_are_drift(start_network, start):
    network = start_network("a:e1 b:e1", "a:e2 b:e2")
    poll = start(network)
    network.plug("a:e1 b:e2", "a:e2 b:e1")
    assert await poll() == {AB: "unknown b port e2", "a:e2--b:e2": "unknown b port e1"}


async def test_renumbered_interfaces_keep_their_names(triangle, start):
    poll = start(triangle)
    triangle.unplug("a:e2")
    before = await poll()
    triangle["a"].first_index = 0
    triangle.refresh()
    assert await poll() == before == {AC: "down"}


@pytest.mark.parametrize(("old_state", "said"), [(2, {}), (1, {AB: "unknown"})])
async def test_an_interface_that_is_listed_twice(triangle, start, old_state, said):
    old = {f"{IF_X}.1.1": "e1", f"{IF}.2.1": "e1", f"{IF}.8.1": old_state}
    triangle["a"].serve(triangle["a"].values() | old)
    assert await start(triangle)() == said


async def test_a_silent_device_is_unknown_then_down_then_back(triangle, start):
    poll = start(triangle)
    triangle["c"].silent = True
    assert await poll() == {"c": "unknown"}
    triangle.unplug("a:e2", 1)
    assert await poll() == {"c": "unknown", AC: "down"}
    triangle.unplug("b:e2", 1)
    assert await poll() == {"c": "down", AC: "down", BC: "down"}
    triangle.plug("a:e2 c:e2", "b:e2 c:e1")
    assert await poll() == {"c": "unknown"}
    said = [(it["state"], it["valid_seconds"] < 1) for it in poll.events if it.get("node") == "c"]
    assert said == [("up", True), ("unknown", False)]
    triangle["c"].silent = False
    assert await poll() == {}


async def test_a_device_that_a_silent_one_may_still_reach_is_not_down(triangle, start):
    poll = start(triangle)
    triangle["b"].silent = triangle["c"].silent = True
    triangle.unplug("a:e2")
    assert (await poll())["c"] == "unknown"
    triangle.unplug("a:e1")
    assert (await poll())["c"] == "down"


async def test_a_one_way_fault_stays_when_its_witness_falls_silent(triangle, start):
    poll = start(triangle)
    triangle.unplug("b:e1", 1)
    await poll()
    triangle["b"].silent = True
    assert await poll() == {"b": "unknown", AB: "unknown"}


async def test_another_device_at_the_address_is_no_answer(triangle, start):
    poll = start(triangle)
    triangle["b"].serve(triangle["c"].values())
    assert await poll() == {"b": "unknown"}


async def test_each_poller_speaks_only_of_its_own_end(triangle, start):
    one, other = start(triangle, nodes=["a"]), start(triangle, exclude_nodes=["a"])
    triangle.unplug("a:e1", 1)
    assert (await one(), await other()) == ({"a e1": "down"}, {})
    assert [it["link"] for it in other.events if "link" in it] == [BC]


async def test_links_with_no_ports_are_counted(start_network, start):
    network = start_network("a:e1 b:e1", "a:e2 b:e2")
    lines = network.topology().splitlines()
    poll = start(network, "\n".join(line for line in lines if not line.startswith("ports")))
    assert await poll() == {}
    network.unplug("a:e1")
    assert await poll() == {"a--b": "unknown", "a--b~2": "unknown"}
    network.unplug("a:e2")
    assert await poll() == {"a--b": "down", "a--b~2": "down"}


async def test_what_was_seen_outlives_a_reload(triangle, start):
    text, memory = triangle.topology(chassis_ids=False), Memory()
    await start(triangle, text, memory)()
    triangle.unplug("a:e1 b:e1", 1)
    assert await start(triangle, text, memory)() == {AB: "down"}


async def test_a_table_that_gives_errors_is_not_an_empty_one(triangle, start):
    poll = start(triangle)
    await poll()
    triangle["a"].trouble = lambda oid, rows: GEN_ERR if oid.startswith(f"{LLDP}.4") else 0
    assert await poll() == {AB: "unknown", AC: "unknown"}


async def test_a_node_with_no_agent_is_judged_by_its_neighbours(triangle, start):
    poll = start(triangle, triangle.topology().replace('name = "c"', 'name = "c"\nsnmp = false'))
    assert await poll() == {}
    assert "c" in [it.get("node") for it in poll.events]
    triangle.unplug("a:e2")
    assert await poll() == {AC: "down"}
    triangle.unplug("b:e2")
    assert await poll() == {"c": "down", AC: "down", BC: "down"}
    assert triangle["c"].requests == 0


async def test_a_name_is_never_asked_even_if_it_is_an_address(triangle, start):
    address = triangle["c"].address
    text = (
        triangle.topology().replace(f'aliases = ["{address}"]', "").replace('"c"', f'"{address}"')
    )
    poll = start(triangle, text)
    assert await poll() == {}
    assert triangle["c"].requests == 0


async def test_an_old_reading_is_never_reported(triangle, start):
    poll = start(triangle, interval_seconds=10)
    await poll(delay=11)
    assert poll.events == []


async def test_an_event_is_as_old_as_the_start_of_its_oldest_reading(triangle, read, tmp_path):
    (tmp_path / "net.toml").write_text(triangle.topology())
    judge = PollJudge(read_topology([tmp_path / "net.toml"]), PollConfig(), "p", Memory())
    triangle["a"].serve(triangle["a"].values() | {"1.3.6.1.2.1.25.1.1.0": 12345})
    judge.answered(0, await read(triangle, "a"), 1, 5)
    judge.answered(1, await read(triangle, "b"), 2.99, 4)
    judge.failed(2, "it does not answer", 0, 6)
    events = {it.get("link") or it["node"]: it for it in judge.events(judge.take_reports(6), 7)}
    ages = {name: event["age_seconds"] for name, event in events.items()}
    assert ages == {"a": 6, "b": 4.1, "c": 7, AB: 6, AC: 6, BC: 4.1}
    assert (events["a"]["uptime_seconds"], "uptime_seconds" in events["b"]) == (123.45, False)


def test_many_events_are_split_within_the_limits():
    events = [{"node": f"n{number}", "state": "up"} for number in range(50_000)]
    parts = list(messages(events))
    assert max(map(len, parts)) < 1 << 20
    assert max(len(json.loads(part)) for part in parts) <= 10_000
    assert [event for part in parts for event in json.loads(part)] == events
