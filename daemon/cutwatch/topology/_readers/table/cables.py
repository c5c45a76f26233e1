"""Rows of a list of ports that are no cable of their own, or none that carries traffic."""

import numpy as np
from numpy.typing import NDArray

from cutwatch._names.doubts import doubt
from cutwatch._names.ports import Level, port_level, utility_of
from cutwatch._names.words import NOTHING
from cutwatch.topology._draft.draft import Draft, NodeFacts
from cutwatch.topology._draft.pairs import bundles, fold_into, pair_keys, parallel, plugs
from cutwatch.topology._draft.riders import drop_riders

_MAY_CROSS_OTHERS = doubt(
    "it is on a VLAN or a tunnel, which may cross other devices",
    "list the cables that it runs over, or list it in a TOML file if it is a path of its own",
)
_MAY_BE_A_REPEAT = doubt(
    "its row has no ports, and may be a cable that another row lists", "give its ports"
)


def keep_only_cables(draft: Draft) -> None:
    _drop_utilities(draft)
    _merge_rows_of_one_cable(draft)
    is_virtual = draft.on_ports([port_level(it) is Level.VIRTUAL for it in draft.port_names.items])
    for link in np.flatnonzero(is_virtual.all(axis=1)).tolist():
        draft.facts_of_link(link).doubt = _MAY_CROSS_OTHERS
    has_port = draft.on_ports(
        [bool(port) and port not in NOTHING for port in draft.port_names.items]
    )
    if not has_port.all() and has_port.all(axis=1).any():
        _suspect_placeholders(draft, has_port)
        _doubt_repeats_without_ports(draft, has_port[:, 0] | has_port[:, 1])


def _drop_utilities(draft: Draft) -> None:
    """Drop console and power cables, and the devices that have no others."""
    # A wall socket is an outlet too, so it takes the other end to make a power cable of that.
    names = (port.lower().replace("outlet", "") for port in draft.port_names.items)
    is_utility = draft.on_ports([bool(utility_of(name)) for name in names])
    dropped = is_utility[:, 0] | is_utility[:, 1]
    if not dropped.any():
        return
    for link in np.flatnonzero(dropped).tolist():
        kind = next(filter(None, map(utility_of, filter(None, draft.ports_of(link)))))
        draft.skip(f"{kind} cable", "", draft.describe(link))
    ends = draft.ends()
    kept_nodes = np.ones(len(draft.names), dtype=bool)
    kept_nodes[ends[dropped]] = False
    kept_nodes[ends[~dropped]] = True
    draft.keep_links(~dropped)
    draft.keep_nodes(kept_nodes)


def _doubt_repeats_without_ports(draft: Draft, has_port: NDArray[np.bool_]) -> None:
    pairs = pair_keys(draft.ends())
    for link in np.flatnonzero(~has_port & np.isin(pairs, pairs[has_port])).tolist():
        draft.facts_of_link(link).doubt = _MAY_BE_A_REPEAT


def _suspect_placeholders(draft: Draft, has_port: NDArray[np.bool_]) -> None:
    """Where rows give both ports, a peer that never has one may be a word such as "Available"."""
    ends = draft.ends()
    facing_a_port = ends[has_port[:, ::-1] & ~has_port]
    for node in np.setdiff1d(facing_a_port, ends[has_port]).tolist():
        why = "named with no port of its own, as a placeholder is"
        draft.add_node(draft.names.items[node], NodeFacts(why=why))


def _merge_rows_of_one_cable(draft: Draft) -> None:
    ends = draft.ends()
    links = parallel(ends)
    if not len(links):
        return
    ports, names = draft.port_numbers()[links], draft.port_names.items
    may_ride = draft.on_ports(["." in port or port_level(port) > Level.PORT for port in names])
    is_odd = may_ride[links].any(axis=1) | ((ports[:, 0] == 0) != (ports[:, 1] == 0))
    pairs = pair_keys(ends[links])
    kept = np.ones(len(ends), dtype=bool)
    for bundle in bundles(ends, links[np.isin(pairs, pairs[is_odd])]):
        cables = drop_riders(draft, bundle)
        kept[bundle] = False
        kept[cables] = True
        for cable, link in _halves(draft, cables):
            draft.tally("merged", "link", "seen from its other end", draft.describe(link))
            fold_into(draft, cable, link)
            kept[link] = False
    if not kept.all():
        draft.keep_links(kept)


def _halves(draft: Draft, bundle: list[int]) -> list[tuple[int, int]]:
    """Two devices may each list the other beside a port of their own, and no more."""
    known = {link: plugs(draft, link) for link in bundle}
    taken = {plug for both in known.values() if len(both) == 2 for plug in both}
    by_node: dict[int, list[int]] = {node: [] for node in draft.ends_of(bundle[0])}
    for link, its in known.items():
        if len(its) == 1 and (plug := min(its)) not in taken:
            taken.add(plug)
            by_node[plug[0]].append(link)
    halves = zip(*by_node.values(), strict=False) if len(by_node) == 2 else ()
    return [(min(both), max(both)) for both in halves]
