"""Rows of a list of ports that are one cable, though they share no port."""

import numpy as np

from cutwatch._names.ports import port_key
from cutwatch.topology._draft.draft import Draft
from cutwatch.topology._draft.name_search import NamePattern
from cutwatch.topology._draft.pairs import bundles, fold_into, pair_keys, parallel, plugs

# On some devices "1.2" and "port1.2" are sockets.
_SUBINTERFACE = NamePattern(r"^(?!port ?\d)([a-z][a-z -]*\d[\d/:]*)\.[1-9]\d*$", ["."])


def merge_rows_of_one_cable(draft: Draft) -> None:
    ends, ports = draft.ends(), draft.port_numbers()
    links = parallel(ends)
    if not len(links):
        return
    ports = ports[links]
    is_odd = _SUBINTERFACE.among(draft.port_text())[ports].any(axis=1)
    is_odd |= (ports[:, 0] == 0) != (ports[:, 1] == 0)
    pairs = pair_keys(ends[links])
    kept = np.ones(len(ends), dtype=bool)
    for bundle in bundles(ends, links[np.isin(pairs, pairs[is_odd])]):
        for why, find in (
            ("on a subinterface", _subinterfaces),
            ("seen from its other end", _halves),
        ):
            for cable, link in find(draft, [link for link in bundle if kept[link]]):
                draft.tally("merged", "link", why, draft.describe(link))
                fold_into(draft, cable, link)
                kept[link] = False
    if not kept.all():
        draft.keep_links(kept)


def _subinterfaces(draft: Draft, bundle: list[int]) -> list[tuple[int, int]]:
    """A link on `Et1.100` runs over the cable on `Et1`."""
    sockets: dict[int, list[tuple[int, str]]] = {}
    riding = set()
    for link in bundle:
        sockets[link] = []
        for node, port in zip(draft.ends_of(link), draft.ports_of(link), strict=True):
            parts = _SUBINTERFACE.search((port or "").lower())
            if parts:
                riding.add(link)
            if port:
                sockets[link].append((node, port_key(parts[1] if parts else port)))
    cables: dict[tuple[int, str], int] = {}
    found = []
    for link in sorted(bundle, key=riding.__contains__):
        cable = next((cables[each] for each in sockets[link] if each in cables), link)
        cables |= dict.fromkeys(sockets[link], cable)
        if cable != link and link in riding:
            found.append((cable, link))
    return found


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
