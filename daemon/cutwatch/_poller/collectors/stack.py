"""Bundles and bridges: what runs over each port."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Literal, NamedTuple

from cutwatch._poller.snmp import oids
from cutwatch._poller.snmp.agent import Agent
from cutwatch._poller.snmp.interfaces import Interfaces
from cutwatch._poller.snmp.values import text

_IF_STACK_STATUS = "1.3.6.1.2.1.31.1.2.1.3"
_AGG_PORT_SELECTED_AGG_ID = "1.2.840.10006.300.43.1.2.1.1.12"
_AGG_PORT_ATTACHED_AGG_ID = "1.2.840.10006.300.43.1.2.1.1.13"
_AGG_PORT_ACTOR_OPER_STATE = "1.2.840.10006.300.43.1.2.1.1.21"

_ACTIVE = 1
# Aggregation, synchronization, collecting and distributing: the middle bits in either bit order.
_CARRYING = 0x3C

Joint = Literal["bundle", "bridge"]


class Stack(NamedTuple):
    above: Mapping[str, set[str]] = {}
    """The subinterfaces and the bundles that run over a port, however indirectly."""
    members: Mapping[Joint, set[str]] = {}
    """The ports that are in a bundle, and in a bridge, if the agent has a table for that."""
    left_out: frozenset[str] = frozenset()
    """The ports that belong to a bundle, and carry none of its traffic."""

    def carriers(self, port: str) -> set[str]:
        """Give the interfaces whose adjacencies speak for a port."""
        return {port, *self.above.get(port, ())}


async def read_stack(agent: Agent, interfaces: Interfaces) -> Stack:
    layers = await agent.walk(_IF_STACK_STATUS)
    bridge_ports = set(map(text, (await agent.walk(oids.BASE_PORT_IF_INDEX)).values()))
    bundle_of, left_out = await _read_aggregation(agent, interfaces)
    if not (layers or bridge_ports or bundle_of):
        return Stack()

    pairs = [row.partition(".")[::2] for row, status in layers.items() if status == _ACTIVE]
    pairs = [(high, low) for high, low in pairs if high in interfaces and low in interfaces]
    widths = Counter(high for high, _ in pairs)
    bundles = {*bundle_of.values(), *filter(interfaces.is_bundle, widths)}
    next_above = defaultdict(set)
    for high, low in [*pairs, *((bundle, port) for port, bundle in bundle_of.items())]:
        # A VLAN over several ports may reach a neighbour by any of them.
        if high in bundles or widths[high] == 1:
            next_above[low].add(high)
    above = {port: _all_above(port, next_above) for port in next_above}

    def names(indexes: set[str]) -> set[str]:
        return set(map(interfaces.name, indexes)) - {""}

    members: dict[Joint, set[str]] = {}
    if layers or bundle_of:
        members["bundle"] = names({it for it in above if above[it] & bundles} - left_out)
    if bridge_ports:
        members["bridge"] = names(bridge_ports | {it for it in above if above[it] & bridge_ports})
    # Junos puts a unit of the port in the bundle, and not the port itself.
    left_out |= {port for port in above if above[port] & left_out}
    for port, higher in above.items():
        if {interfaces.is_up(bundle) for bundle in higher & bundles} == {False}:
            left_out.add(port)
    named = {interfaces.name(port): names(its) for port, its in above.items()}
    return Stack(named, members, frozenset(names(left_out)))


async def _read_aggregation(
    agent: Agent, interfaces: Interfaces
) -> tuple[dict[str, str], set[str]]:
    """Give the bundle that each port belongs to, and the ports that are not at work in theirs."""
    if not (selected := await agent.walk(_AGG_PORT_SELECTED_AGG_ID)):
        return {}, set()
    attached = await agent.walk(_AGG_PORT_ATTACHED_AGG_ID)
    states = await agent.walk(_AGG_PORT_ACTOR_OPER_STATE)
    chosen = {port: text(attached.get(port) or bundle) for port, bundle in selected.items()}
    bundle_of = {port: it for port, it in chosen.items() if it != port and it in interfaces}
    at_work = {
        port
        for port, state in states.items()
        if type(state) is bytes and state and state[0] & _CARRYING == _CARRYING
    }
    # A bundle that is set up by hand has no state of LACP's on any port.
    with_lacp = {bundle for port, bundle in bundle_of.items() if port in at_work}
    left_out = {
        port
        for port, bundle in bundle_of.items()
        if port not in at_work and (attached.get(port) == 0 or bundle in with_lacp)
    }
    return bundle_of, left_out


def _all_above(port: str, next_above: Mapping[str, set[str]]) -> set[str]:
    found: set[str] = set()
    waiting = [port]
    while waiting:
        higher = next_above.get(waiting.pop(), set()) - found
        found |= higher
        waiting += higher
    return found
