"""The nodes that a setting names, each by a name, an alias or a glob."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress, count

from cutwatch._names.globs import WILDCARD, is_glob, matcher
from cutwatch.topology._draft.draft import Draft
from cutwatch_core._internal import fold, quote, suggest

_MOST_STEMS = 5000


def matching_nodes(
    draft: Draft, globs: Sequence[str], setting: str
) -> Iterator[tuple[str, list[int]]]:
    """Give the nodes that each glob matches, and warn of one that matches none."""
    if not globs:
        return
    names = draft.names.items
    by_key = _by_folded_name(draft, {fold(glob) for glob in globs if not is_glob(glob)})
    for glob in dict.fromkeys(globs):
        if is_glob(glob):
            found = list(compress(count(), map(matcher(glob), names)))
        elif (exact := draft.names.find(glob)) >= 0:
            found = [exact]
        else:
            found = by_key.get(fold(glob), [])
        if not found:
            hint = _suggestion(glob, names)
            draft.warn(f"the {setting} {quote(glob)} matches no node.{hint}")
        yield glob, found


def _by_folded_name(draft: Draft, wanted: set[str]) -> dict[str, list[int]]:
    """Find the nodes that have some folded names, or else the one that has such an alias."""
    if not wanted:
        return {}
    by_name = defaultdict(list)
    for node, key in enumerate(map(fold, draft.names.items)):
        if key in wanted:
            by_name[key].append(node)
    by_alias = {
        fold(alias): [node] for node, facts in draft.node_facts.items() for alias in facts.aliases
    }
    return by_alias | by_name


def _suggestion(glob: str, names: Sequence[str]) -> str:
    """Suggest a glob for a glob, and a name for a name."""
    stem = WILDCARD.split(glob)[0]
    if stem and stem != glob:
        stems = {re.split(r"\d", name)[0] + "*" for name in names[:_MOST_STEMS]}
        if hint := suggest(f"{stem}*", sorted(stems - {"*", f"{stem}*"})):
            return hint
    return suggest(glob, names) or suggest(glob.strip("*"), names)
