"""From a draft to an inventory."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from textwrap import shorten
from typing import Any

from cutwatch._base.errors import InputError
from cutwatch._base.wording import counted, listing
from cutwatch.topology._draft.draft import EXAMPLES, Draft, LinkDetails, NodeFacts
from cutwatch_core import UnknownNameError
from cutwatch_core._internal import (
    LINK_ATTRIBUTES,
    NODE_ATTRIBUTES,
    Attribute,
    Doubts,
    Graph,
    Group,
    Inventory,
    quote,
    suggest,
)

_MOST_CAVEATS = 8
_LONGEST_CAVEAT = 300


def finish(draft: Draft, doubts: Doubts) -> Inventory:
    nodes, links = draft.node_facts, draft.link_facts
    globe = {node: facts.globe for node, facts in nodes.items() if facts.globe}
    drawing = {node: facts.drawing for node, facts in nodes.items() if facts.drawing}
    geographic = len(globe) >= len(drawing)
    return Inventory(
        draft.names,
        Graph(len(draft.names), draft.ends()),
        given_ids={link: facts.id for link, facts in links.items() if facts.id},
        ports=draft.port_table() if draft.has_ports else {},
        groups=_groups(draft),
        aliases=_aliases(draft),
        coordinates=globe if geographic else drawing,
        geographic=geographic,
        endpoints=frozenset(node for node, facts in nodes.items() if facts.transit is False),
        doubts=doubts,
        caveats=_caveats(draft),
        **_by_field(NODE_ATTRIBUTES, nodes),
        **_by_field(LINK_ATTRIBUTES, links),
    )


def enrol_members(draft: Draft) -> None:
    """Put the members that groups list into them, now that every file is in."""
    entries = [entry for entry in draft.group_entries if entry.nodes or entry.links]
    if not entries:
        return
    inventory = finish(draft, Doubts())
    for entry in entries:
        try:
            members = inventory.select(entry.links, entry.nodes)
        except UnknownNameError as error:
            raise InputError(f"{entry.place}: group {quote(entry.name)}: {error}") from None
        for node in members.nodes:
            draft.add_node(inventory.name(node), NodeFacts(groups=(entry.name,)))
        for link in members.links:
            draft.facts_of_link(link).absorb(LinkDetails(groups=(entry.name,)))


def warn_of_empty_groups(draft: Draft) -> None:
    """An empty group is left out, so that failing it cannot look safe."""
    groups = _groups(draft) if draft.group_entries else {}
    empty = [entry for entry in draft.group_entries if entry.name not in groups]
    for count, entry in enumerate(empty):
        hint = suggest(entry.name, groups) if count < EXAMPLES else ""
        draft.warnings.append(
            f"{entry.place}: group {quote(entry.name)} has no members, so it is left out.{hint}"
        )


def _caveats(draft: Draft) -> tuple[str, ...]:
    """Every answer carries these, so they are few and short."""
    caveats = list(dict.fromkeys(draft.caveats()))
    shown = [shorten(text, _LONGEST_CAVEAT, placeholder=" …") for text in caveats[:_MOST_CAVEATS]]
    if more := len(caveats) - len(shown):
        shown.append(f"topology: cutwatch check lists {counted(more, 'more warning')}.")
    return tuple(shown)


def _by_field(
    attributes: Mapping[str, Attribute], facts: Mapping[int, NodeFacts | LinkDetails]
) -> dict[str, Any]:
    """Give the values of each attribute, by the name of its field in `Inventory`."""
    found: dict[Attribute, dict[int, Any]] = defaultdict(dict)
    for number, its in facts.items():
        for attribute, value in its.values:
            found[attribute][number] = value
    return {name: found[attribute] for name, attribute in attributes.items()}


def _groups(draft: Draft) -> dict[str, Group]:
    members: dict[str, tuple[set[int], set[int]]] = defaultdict(lambda: (set(), set()))
    for node, node_facts in draft.node_facts.items():
        for name in node_facts.groups:
            members[name][0].add(node)
    for link, link_facts in draft.link_facts.items():
        for name in link_facts.groups:
            members[name][1].add(link)
    chances = {e.name: e.availability for e in draft.group_entries if e.availability is not None}
    return {
        name: Group(tuple(sorted(nodes)), tuple(sorted(links)), chances.get(name))
        for name, (nodes, links) in members.items()
    }


def _aliases(draft: Draft) -> dict[str, int]:
    """Give the aliases that stand for one node, and warn of those that several claim."""
    aliases: dict[str, int] = {}
    shared: set[str] = set()
    for node, facts in draft.node_facts.items():
        for alias in facts.aliases:
            named = draft.names.find(alias)
            if named != node and (named >= 0 or aliases.setdefault(alias, node) != node):
                shared.add(alias)
    file_ids = [(facts.file_id, node) for node, facts in draft.node_facts.items() if facts.file_id]
    uses = Counter(key for key, _ in file_ids)
    if shared:
        names = listing(sorted(shared), most=EXAMPLES)
        draft.warn(
            f"ignored {counted(len(shared), 'other name')} that several nodes have: {names}."
        )
    usable = {key: n for key, n in file_ids if uses[key] == 1 and draft.names.find(key) < 0}
    return {alias: node for alias, node in (usable | aliases).items() if alias not in shared}
