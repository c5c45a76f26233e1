"""Virtual chassis. Their members are joined by cables that few people put on record."""

from collections import defaultdict
from itertools import pairwise

from cutwatch._names.doubts import doubt
from cutwatch._names.stacks import stack_group
from cutwatch.topology._draft.draft import Draft, LinkFacts, NodeFacts

from .devices import Owners
from .records import VirtualChassis

_MAY_BE_A_CHAIN = doubt(
    "no cable on record says that the stack is a ring",
    "record the stacking cables in NetBox, or list the link in a TOML file",
)


def join_stacks(draft: Draft, devices: Owners) -> None:
    stacks: dict[str, dict[str, VirtualChassis]] = defaultdict(dict)
    for name, details in devices.details.items():
        if details.stack:
            stacks[details.stack.id][name] = details.stack
    cabled = {frozenset(ends) for ends in draft.ends().tolist()} if stacks else set()
    for members in stacks.values():
        in_order = sorted(members, key=lambda name: members[name].position)
        master = next((name for name in in_order if members[name].is_master), in_order[0])
        title = next(filter(None, (stack.name for stack in members.values())), master)
        nodes = [draft.add_node(name, devices.facts(name)) for name in in_order]
        draft.add_node(master, NodeFacts(aliases=(title,)))
        for name in in_order:
            draft.add_node(name, NodeFacts(groups=(stack_group(title),)))
        if len(nodes) > 1 and not _are_joined(nodes, cabled):
            draft.tally("joined the members of", "stack", "with no cables on record", title)
            _add_ring(draft, nodes, cabled)


def _are_joined(nodes: list[int], cabled: set[frozenset[int]]) -> bool:
    reached = nodes[:1]
    for node in reached:
        reached += [it for it in nodes if it not in reached and frozenset((node, it)) in cabled]
    return len(reached) == len(nodes)


def _add_ring(draft: Draft, nodes: list[int], cabled: set[frozenset[int]]) -> None:
    """A stack is at least a chain. The cable that would close it must be earned."""
    for one, other in pairwise(nodes):
        if frozenset((one, other)) not in cabled:
            draft.add_link(one, other)
    if len(nodes) > 2 and frozenset((nodes[-1], nodes[0])) not in cabled:
        draft.add_link(nodes[-1], nodes[0], LinkFacts(doubt=_MAY_BE_A_CHAIN))
