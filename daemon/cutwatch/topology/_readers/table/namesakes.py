"""Two devices, or two ports, that have one name and differ only in another column."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from cutwatch._base.wording import listing
from cutwatch._names.ports import link_and_end, port_key
from cutwatch._names.words import NOTHING
from cutwatch.topology._draft.draft import EXAMPLES, Draft, NodeFacts, in_two_places
from cutwatch.topology._syntax.table import column_key

from .columns import WholeColumns
from .header import LOCATIONS, SITE, SLOTS


def tell_namesakes_apart(draft: Draft, columns: WholeColumns) -> None:
    if sites := columns.of_both_ends(SITE):
        _split_by_site(draft, sites)
    # A stack may fill two racks, so a finer place proves nothing.
    for cells in filter(None, map(columns.of_both_ends, LOCATIONS)):
        for node, places in _places(draft, cells).items():
            if len(places) > 1:
                reason = in_two_places(*[*places.values()][:2])
                draft.add_node(draft.names.items[node], NodeFacts(identity_doubt=reason))
    if parts := [*filter(None, map(columns.of_both_ends, SLOTS))]:
        _add_slots(draft, ["/".join(filter(None, each)) for each in zip(*parts, strict=True)])


def _places(draft: Draft, cells: list[str]) -> dict[int, dict[str, str]]:
    """Give the places at which each node is listed, whatever their case and marks."""
    places: dict[int, dict[str, str]] = defaultdict(dict)
    for node, cell in dict.fromkeys(zip(draft.ends().ravel().tolist(), cells, strict=True)):
        if cell and cell not in NOTHING:
            places[node].setdefault(column_key(cell), cell)
    return places


def _split_by_site(draft: Draft, cells: list[str]) -> None:
    shared = {}
    for node, sites in _places(draft, cells).items():
        if len(sites) > 1:
            shared[node] = sites
        else:
            draft.node_facts.setdefault(node, NodeFacts()).site = min(sites.values())
    if not shared:
        return
    names = [draft.names.items[node] for node in shared]
    draft.caution(
        f"took {listing(names, most=EXAMPLES)} for a device at each of several sites, as name~site."
    )
    kept = dict.fromkeys(shared, False)
    for port, node in enumerate(draft.ends().ravel().tolist()):
        if node not in shared:
            continue
        if site := shared[node].get(column_key(cells[port])):
            facts = replace(draft.node_facts.get(node, NodeFacts()), site=site)
            namesake = draft.add_node(f"{draft.names.items[node]}~{site}", facts)
            draft.set_end(*link_and_end(port), namesake)
        else:
            kept[node] = True
    draft.keep_nodes(np.array([kept.get(node, True) for node in range(len(draft.names))]))


def _add_slots(draft: Draft, slots: list[str]) -> None:
    """Put the slot before the ports of each device that has one port's name in two slots."""
    nodes, names = draft.ends().ravel().tolist(), draft.port_names.items
    ports = [names[number] for number in draft.port_numbers().ravel().tolist()]
    first_slots: dict[tuple[int, str], str] = {}
    modular = {
        node
        for node, port, slot in zip(nodes, ports, slots, strict=True)
        if port and slot and first_slots.setdefault((node, port_key(port)), slot) != slot
    }
    for place, (node, port, slot) in enumerate(zip(nodes, ports, slots, strict=True)):
        if node in modular and port and slot:
            link, end = link_and_end(place)
            near, far = draft.ports_of(link)
            whole = f"{slot}/{port}"
            draft.set_ports(link, (near, whole) if end else (whole, far))
