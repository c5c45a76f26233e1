"""Telling routing areas from floors and regions, which other people's files call "area" too."""

import re
from collections.abc import Collection

from cutwatch.topology._draft.draft import Draft, LinkDetails, NodeFacts

_OSPF = re.compile(r"\d+|\d+(\.\d+){3}")
_IS_IS = re.compile(r"(?i)\d\d(\.[\da-f]{4})+")
_BACKBONE = re.compile(r"0|0\.0\.0\.0")


def _are_routing_areas(areas: Collection[str]) -> bool:
    """Numbers alone could be anything, but floors seldom start at 0.

    >>> [*map(_are_routing_areas, (["0", "7"], ["49.0001"], ["1", "2"], ["0", "Floor 2"]))]
    [True, True, False, False]
    """
    is_well_formed = all(_OSPF.fullmatch(area) or _IS_IS.fullmatch(area) for area in areas)
    return is_well_formed and any(_BACKBONE.fullmatch(area) or "." in area for area in areas)


def drop_other_areas(draft: Draft) -> None:
    things: list[NodeFacts | LinkDetails] = [*draft.node_facts.values(), *draft.link_facts.values()]
    areas = {value for facts in things for its, value in facts.values if its.key == "area"}
    if areas and not _are_routing_areas(areas):
        draft.note("ignored its areas, as they are not those of OSPF or IS-IS, with a backbone 0.")
        for facts in things:
            facts.values = tuple((its, value) for its, value in facts.values if its.key != "area")
