"""Naming nodes in formats where a node has an id, which links use, and a label, which people do."""

from collections import Counter

from cutwatch.topology._draft.draft import NO_PORTS, Draft, LinkFacts, NodeFacts
from cutwatch_core._internal import quote

from .areas import drop_other_areas

LabelledLink = tuple[str, str, LinkFacts | None]
LabelledNodes = dict[str, tuple[str | None, NodeFacts]]
"""The label and the facts of each node, by its id."""


def add_labelled(draft: Draft, nodes: LabelledNodes, links: list[LabelledLink]) -> dict[str, int]:
    """Add nodes, and the links between their ids.

    A node is named by its label, or else its id. Nodes that share a label become `label~id`.
    Give the number of each, by its id.
    """
    labels = {key: " ".join(label.split()) if label else None for key, (label, _) in nodes.items()}
    for one, other, _ in links:
        for key in (one, other):
            if key not in labels:
                labels[key] = None
                if nodes:
                    draft.tally("added", "node", "that only links mention", quote(key))
    uses = Counter(label or key for key, label in labels.items())
    numbers = {}
    for key, label in labels.items():
        name = label or key
        if name != key and uses[name] > 1:
            name = f"{name}~{key}"
            while name in uses or draft.names.find(name) >= 0:
                name += "~"
            draft.tally("renamed", "node", "whose label another has too", name)
        facts = nodes[key][1] if key in nodes else NodeFacts()
        if name != key and key not in facts.aliases:
            facts.file_id = key
        numbers[key] = draft.add_node(name, facts)
    for one, other, link_facts in links:
        draft.add_link(numbers[one], numbers[other], link_facts)
    drop_other_areas(draft)
    return numbers


def once_each(draft: Draft, links: list[LabelledLink]) -> list[LabelledLink]:
    """Keep one report of each link, in formats where both of its ends may report it."""
    seen: set[tuple[str | None, ...]] = set()
    kept = []
    for link in links:
        one, other, facts = link
        near, far = facts.ports if facts else NO_PORTS
        if (one, near, other, far) in seen or (other, far, one, near) in seen:
            draft.tally("merged", "second report", "of a link")
        else:
            seen.add((one, near, other, far))
            kept.append(link)
    return kept
