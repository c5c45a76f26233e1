"""Shared segments. A port that hears several devices has one cable, to something between them."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from cutwatch._names.ports import port_key
from cutwatch.topology._draft.draft import Draft, NodeFacts, doubt

from .cables import Cable, End

_Plug = tuple[int, str]
_SETTLE = "add the files of the devices on it, or list its links in a TOML file"


def with_segments(draft: Draft, cables: list[Cable]) -> Iterator[Cable]:
    """Give the cables, with those of a segment led to a node that stands for it."""
    at: dict[_Plug, list[int]] = defaultdict(list)
    for number, cable in enumerate(cables):
        for end in cable.ends:
            if end.reports:
                at[_plug(end)].append(number)
    crowded = {plug for plug, its in at.items() if len(its) > 1}
    done: set[int] = set()
    for number in range(len(cables)):
        if number in done:
            continue
        done.add(number)
        joined = [number]
        for each in joined:
            for end in cables[each].ends:
                more = [other for other in at.pop(_plug(end), ()) if other not in done]
                done.update(more)
                joined += more
        its = [cables[each] for each in sorted(joined)]
        is_shared = any(_plug(end) in crowded for cable in its for end in cable.ends)
        yield from _segment(draft, its) if is_shared else its


def _plug(end: End) -> _Plug:
    return end.node, port_key(end.port or "")


def _segment(draft: Draft, cables: list[Cable]) -> Iterator[Cable]:
    ends = [end for cable in cables for end in cable.ends]
    reporting = {end.node for end in ends if end.reports}
    plugs = {_plug(end): end for end in ends if end.reports}
    named = {end.node for end in ends if end.port}
    for end in ends:
        if end.node not in reporting and (end.port or end.node not in named):
            plugs.setdefault(_plug(end), end)
    # A device with several ports here is itself what lies between: it lets LLDP or CDP through.
    between = {node for node, count in Counter(node for node, _ in plugs).items() if count > 1}
    if between:
        yield from _through(draft, cables, between)
        return
    names = draft.names.items
    name = "segment~" + min(f"{names[end.node]}:{end.port}" for end in ends if end.reports)
    draft.tally("added", "node", "for a segment on which a port hears several devices", name)
    facts = NodeFacts()
    if any(_may_forward(draft, end.node) for end in plugs.values() if not end.reports):
        detail = "a device on this segment has no file, and may be what joins the others"
        facts.path_doubt = doubt(detail, "add its file, or name the segment in topology.transit")
    segment = End(draft.add_node(name, facts), None, False)
    doubts = {end.node: x.doubt for x in cables for end in x.ends if x.doubt and not end.reports}
    for end in plugs.values():
        yield Cable((end, segment), doubts.get(end.node))


def _may_forward(draft: Draft, node: int) -> bool:
    return node not in draft.node_facts or draft.node_facts[node].transit is not False


def _through(draft: Draft, cables: list[Cable], between: set[int]) -> Iterator[Cable]:
    """Drop what is heard through a device that is cabled to both ends."""
    direct = [any(end.node in between for end in cable.ends) for cable in cables]
    served = {end.node for x, is_so in zip(cables, direct, strict=True) if is_so for end in x.ends}
    for cable, is_direct in zip(cables, direct, strict=True):
        if is_direct:
            yield cable
        elif all(end.node in served for end in cable.ends):
            pair = "--".join(draft.names.items[end.node] for end in cable.ends)
            draft.skip("neighbour", "heard through another device", pair)
        else:
            yield cable._replace(doubt=doubt("it may be heard through another device", _SETTLE))
