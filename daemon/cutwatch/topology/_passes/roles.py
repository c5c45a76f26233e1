"""The settings that say which nodes are endpoints."""

from collections.abc import Sequence

from cutwatch.topology._draft.draft import Draft, NodeFacts
from cutwatch_core._internal import quote

from .named_nodes import matching_nodes


def set_roles(draft: Draft, endpoints: Sequence[str], transit: Sequence[str]) -> None:
    """Overrule the files. Where both match, `transit` wins."""
    for globs, forwards, setting in ((endpoints, False, "endpoint"), (transit, True, "transit")):
        for glob, nodes in matching_nodes(draft, globs, f"{setting} glob"):
            why = f"matches {quote(glob)}"
            for node in nodes:
                facts = draft.node_facts.setdefault(node, NodeFacts())
                facts.transit, facts.why, facts.by_hand = forwards, why, True
