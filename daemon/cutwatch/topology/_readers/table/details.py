"""The ids and groups of links, the roles of nodes, and what any other column says of a link."""

import re

from cutwatch._names.doubts import doubt
from cutwatch._names.words import END_DEVICE, SETTING, status
from cutwatch.topology._draft.draft import Draft, LinkDetails
from cutwatch.topology._readers.remarks import IF_IN_USE, objection, role_facts
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.values import listed
from cutwatch_core._internal import quote

from .columns import WholeColumns

_END_DEVICE = re.compile(END_DEVICE, re.IGNORECASE)


def add_details(file: File, draft: Draft, columns: WholeColumns) -> None:
    first_with_id: dict[str, int] = {}
    for link, link_id in enumerate(columns.named.get("id", ())):
        if link_id:
            draft.facts_of_link(link).id = link_id
            first = first_with_id.setdefault(link_id, link)
            if first != link and {*draft.ends_of(first)} != {*draft.ends_of(link)}:
                raise file.error(f"two links have the id {quote(link_id)}.", columns.line_of(link))
    groups = {cell: listed(cell) for cell in set(columns.named.get("groups", ()))}
    for link, cell in enumerate(columns.named.get("groups", ())):
        if groups[cell]:
            draft.facts_of_link(link).groups = groups[cell]
    if roles := columns.of_both_ends("role"):
        for node, role in dict.fromkeys(zip(draft.ends().ravel().tolist(), roles, strict=True)):
            # In a sheet a "host" or a "client" may be anything, and a longer type may be a model.
            is_sure = role.lower() not in ("host", "client") and _END_DEVICE.fullmatch(role)
            facts = role_facts(role, f"of the type {quote(role)}", is_sure=bool(is_sure))
            draft.add_node(draft.names.items[node], facts)
    for place in sorted(columns.at.keys() - columns.layout.columns.values()):
        _heed_remarks(f"its row in {file.name}", draft, columns, place)


def _heed_remarks(row: str, draft: Draft, columns: WholeColumns, place: int) -> None:
    heading, cells = columns.heading(place), set(columns.at[place])
    # Where some rows are ticked, a blank says no.
    blank = "" if cells.isdisjoint("xX") else "no"
    found = {cell: objection(heading, cell or blank, row) for cell in cells}
    is_status = place in columns.layout.statuses
    if is_status or ("status" in heading.lower() and not re.search(SETTING, heading.lower())):
        odd = {cell for cell in cells if status(cell) != "live"}
        # The status of something else, such as an order, may have none of the words of a cable's.
        if is_status or any(cells - odd):
            found |= {cell: doubt(f"{row} says {quote(cell)}", IF_IN_USE) for cell in odd}
    for link, cell in enumerate(columns.at[place] if any(found.values()) else ()):
        if found[cell]:
            draft.facts_of_link(link).absorb(LinkDetails(doubt=found[cell]))
