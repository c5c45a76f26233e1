"""Links that are no cables of their own: a subinterface, a bundle or a VLAN beside its ports."""

from collections.abc import Container, Iterator

from cutwatch._names.ports import Level, parent_key, port_key, port_level

from .draft import Draft, LinkDetails
from .pairs import fold_into


def level_of(draft: Draft, link: int) -> Level:
    return max(port_level(port or "") for port in draft.ports_of(link))


def drop_riders(draft: Draft, links: list[int], sure: Container[int] = ()) -> list[int]:
    """Of the links between two nodes, give those that are cables. The `sure` ones all are."""
    levels = {link: level_of(draft, link) for link in links}
    lowest = min(levels.values())
    cables = [link for link in links if levels[link] == lowest or link in sure]
    for link in (link for link in links if levels[link] > lowest and link not in sure):
        why = "on a bundle or a VLAN, as the ports below it are listed too"
        draft.tally("merged", "link", why, draft.describe(link))
        # What takes the bundle down takes its members, and its id now names them all.
        facts = draft.link_facts.get(link, LinkDetails())
        if groups := (*facts.groups, *filter(None, [facts.id])):
            for cable in cables:
                draft.facts_of_link(cable).absorb(LinkDetails(groups=groups))
    merged = set()
    for cable, link in _subinterfaces(draft, cables):
        if link not in sure:
            draft.tally("merged", "link", "on a subinterface", draft.describe(link))
            fold_into(draft, cable, link)
            merged.add(link)
    return [link for link in cables if link not in merged]


def _subinterfaces(draft: Draft, links: list[int]) -> Iterator[tuple[int, int]]:
    """Give the cable on `Et1`, and each link such as `Et1.100` that runs over it."""

    def is_riding(link: int) -> bool:
        return any(port and parent_key(port) != port_key(port) for port in draft.ports_of(link))

    cables: dict[tuple[int, str], int] = {}
    for link in sorted(links, key=is_riding):
        ends = zip(draft.ends_of(link), draft.ports_of(link), strict=True)
        sockets = [(node, parent_key(port)) for node, port in ends if port]
        cable = next((cables[each] for each in sockets if each in cables), link)
        cables |= dict.fromkeys(sockets, cable)
        if cable != link and is_riding(link):
            yield cable, link
