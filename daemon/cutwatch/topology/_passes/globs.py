"""The globs by which settings name nodes."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fnmatch import translate

from cutwatch.topology._draft.draft import Draft
from cutwatch_core._internal import fold, quote, suggest

_WILDCARD = re.compile(r"[*?\[]")
_MOST_STEMS = 5000


def matcher(glob: str) -> Callable[[str], object]:
    """Make a test of folded names. A name with brackets in it also matches itself."""
    glob = fold(glob)
    return re.compile(rf"{re.escape(glob)}\Z|{translate(glob)}").match


def matching_nodes(
    draft: Draft, globs: Sequence[str], setting: str
) -> Iterator[tuple[str, list[int]]]:
    """Give the nodes that each glob matches, and warn of one that matches none."""
    if not globs:
        return
    folded = [fold(name) for name in draft.names.items]
    by_name = defaultdict(list)
    wanted = {fold(glob) for glob in globs}
    for node, name in enumerate(folded):
        if name in wanted:
            by_name[name].append(node)
    aliases = {fold(a): node for node, facts in draft.node_facts.items() for a in facts.aliases}
    for glob in dict.fromkeys(globs):
        if _WILDCARD.search(glob):
            matches = matcher(glob)
            found = [node for node, name in enumerate(folded) if matches(name)]
        elif (exact := draft.names.find(glob)) >= 0:
            found = [exact]
        else:
            found = by_name.get(fold(glob), [aliases[fold(glob)]] if fold(glob) in aliases else [])
        if not found:
            hint = _suggestion(glob, draft.names.items)
            draft.warn(f"the {setting} {quote(glob)} matches no node.{hint}")
        yield glob, found


def _suggestion(glob: str, names: Sequence[str]) -> str:
    """Suggest a glob for a glob, and a name for a name."""
    stem = _WILDCARD.split(glob)[0]
    if stem and stem != glob:
        stems = {re.split(r"\d", name)[0] + "*" for name in names[:_MOST_STEMS]}
        if hint := suggest(f"{stem}*", sorted(stems - {"*", f"{stem}*"})):
            return hint
    return suggest(glob, names) or suggest(glob.strip("*"), names)
