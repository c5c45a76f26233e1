"""Patch panels in a cabling sheet. A panel passes port to port, and does not join its cables."""

import re
from collections import Counter, defaultdict

import numpy as np

from cutwatch._base.wording import counted, listing
from cutwatch._names.doubts import doubt
from cutwatch._names.panels import PANEL_NAME, PanelPort, panel_port
from cutwatch._names.words import FORWARDER
from cutwatch.topology._draft.draft import EXAMPLES, Draft, LinkDetails, LinkFacts, NodeFacts
from cutwatch.topology._draft.name_search import NamePattern
from cutwatch.topology._draft.pairs import links_at

_PANEL_NAME = NamePattern(PANEL_NAME, ["panel", "cassette", "patch", "odf", "pp"])
_REAR_PORT = NamePattern(r"(?<![a-z])(rear|back)(port)?(?![a-z])|^(\d+\W?rp?|rp?\W?\d+)$", [""])
# A chassis has ports such as A1 and B1 too.
_SECOND_SIDE = NamePattern(r"^(\d+\W?(b|z|out)|(b|z|out)\W?\d+)$", [""])
_RACK_UNIT = NamePattern(rf"^(?=.*(?<![a-z])r?u[-_ ]?\d\d?$)(?!.*({FORWARDER}))", ["u"])
_WITH_LETTERS = NamePattern(r"^(?!port ?\d+$).*[a-z]{2}", [""])
_MAY_BE_A_PANEL = doubt(
    "it may be a patch panel, and its ports do not say which cable leads to which",
    'name its ports as "front 1" and "rear 1", or list it in topology.transit (--transit) if it '
    "joins all its cables",
)

Plug = tuple[int, int]
"""A link, and which of its two ends."""


def trace_panels(draft: Draft) -> None:
    """Replace the cables that meet in panels by links from device to device."""
    named = {*np.flatnonzero(_PANEL_NAME.among(draft.name_text())).tolist()}
    stated = {node for node, facts in draft.node_facts.items() if facts.panel}
    with_rear, two_sided = _with_port(draft, _REAR_PORT), _with_port(draft, _SECOND_SIDE)
    signs = named | stated | with_rear | _named_by_place(draft)
    likely = signs | two_sided
    likely -= {node for node, facts in draft.node_facts.items() if facts.transit is not None}
    if not likely:
        return
    plugs: dict[int, list[Plug]] = defaultdict(list)
    for link in links_at(draft, likely):
        for side, node in enumerate(draft.ends_of(link)):
            if node in likely:
                plugs[node].append((link, side))
    panels: set[int] = set()
    through: dict[Plug, Plug] = {}
    for node, its_plugs in plugs.items():
        slots = [panel_port(draft.ports_of(link)[side] or "") for link, side in its_plugs]
        pairs = _pairs(its_plugs, slots)
        faces = {face for _, face in slots}
        if faces == {"front", "rear"} or (pairs and node in signs):
            panels.add(node)
            through |= pairs
        elif len(its_plugs) > 1 and (node in signs or _are_numbered_in_pairs(slots)):
            facts = draft.node_facts.setdefault(node, NodeFacts())
            facts.path_doubt = _MAY_BE_A_PANEL
            # With more than two cables, it may join some and not others.
            if len(its_plugs) > 2:
                facts.identity_doubt = _MAY_BE_A_PANEL
    if panels:
        _join_cables(draft, panels, through, [p for node in sorted(panels) for p in plugs[node]])


def _with_port(draft: Draft, pattern: NamePattern) -> set[int]:
    return {*draft.ends()[draft.on_ports(pattern.among(draft.port_text()))].tolist()}


def _named_by_place(draft: Draft) -> set[int]:
    """Find what has only a place in a rack for a name, and only numbers for ports."""
    placed = _RACK_UNIT.among(draft.name_text())
    lettered = _with_port(draft, _WITH_LETTERS) if placed.any() and not placed.all() else set()
    return {*np.flatnonzero(placed).tolist()} - lettered if lettered else set()


def _are_numbered_in_pairs(slots: list[PanelPort]) -> bool:
    uses = Counter(re.sub(r"\D", "", place) for place, _ in slots)
    return set(uses.values()) == {2}


def _pairs(plugs: list[Plug], slots: list[PanelPort]) -> dict[Plug, Plug]:
    """Pair the two plugs at one place, unless both are on one face."""
    by_place = defaultdict(list)
    for plug, (place, face) in zip(plugs, slots, strict=True):
        if place:
            by_place[place].append((plug, face))
    pairs = {}
    for both in by_place.values():
        if len(both) == 2:
            (one, its_face), (other, others_face) = both
            if not its_face or its_face != others_face:
                pairs[one], pairs[other] = other, one
    return pairs


def _join_cables(
    draft: Draft, panels: set[int], through: dict[Plug, Plug], plugs: list[Plug]
) -> None:
    names = draft.names.items
    stranded = []
    for link, side in sorted(plugs):
        start = link, 1 - side
        one = draft.ends_of(link)[1 - side]
        if one in panels:
            continue
        cables, crossed = [start], []
        exit_plug = link, side
        # Each plug has one partner, so a path from a device cannot run in a circle.
        while exit_plug in through:
            cable, end = exit_plug
            crossed.append(names[draft.ends_of(cable)[end]])
            cable, entry = through[exit_plug]
            cables.append((cable, entry))
            exit_plug = cable, 1 - entry
        cable, end = exit_plug
        other, far_port = draft.ends_of(cable)[end], draft.ports_of(cable)[end]
        if other in panels:
            stranded.append(f"{names[other]}:{far_port or '?'}")
        elif start < exit_plug:
            facts = _in_series(draft, cables, crossed)
            facts.ports = draft.ports_of(link)[1 - side], far_port
            traced = draft.add_link(one, other, facts)
            draft.tally("traced", "link", "through patch panels", draft.describe(traced))
    if stranded:
        draft.caution(
            f"left out {counted(len(stranded), 'cable')} with no way through a patch panel, at "
            f"{listing(stranded, most=EXAMPLES)}. Give front and rear ports the same number."
        )
    kept = np.ones(len(names), dtype=bool)
    kept[list(panels)] = False
    draft.keep_nodes(kept)


def _in_series(draft: Draft, cables: list[Plug], panels: list[str]) -> LinkFacts:
    """Join the facts of some cables, each given with the end at which the path enters it."""
    known = [
        draft.link_facts[cable].turned() if entry else draft.link_facts[cable]
        for cable, entry in cables
        if cable in draft.link_facts
    ]
    whole = LinkDetails(groups=(*dict.fromkeys(panels),))
    by_attribute = defaultdict(list)
    for facts in known:
        whole.absorb(facts)
        for attribute, value in facts.values:
            by_attribute[attribute].append(value)
    values = tuple((each, each.in_series(its)) for each, its in by_attribute.items())
    return LinkFacts(whole.id, whole.groups, values, whole.doubt)
