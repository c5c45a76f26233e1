"""Links that one file lists more than once. A cable counted twice would hide a weak point."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from .._base.wording import counted, listing
from ._draft import EXAMPLES, Draft
from ._pairs import agree, bundles, fold_into, pair_keys, parallel, plugs

# A table of neighbours lists a link from one end only if the other does not report. So a file
# counts as listing both directions if it does so for this share of its pairs, and this many.
_MOSTLY = 0.75
_ENOUGH = 5


def settle(draft: Draft, *, trust_ids: bool) -> None:
    """Merge the repeats that are one cable, and warn of those that may be.

    With `trust_ids`, links that have different ids are different cables.
    """
    if draft.link_facts and not draft.shares_ports:
        _merge_identified(draft)
    repeated = parallel(draft.ends())
    if len(repeated) and _merge_directions(draft, repeated, trust_ids):
        repeated = parallel(draft.ends())
    _warn_of_parallel(draft, repeated)
    drop_repeated_ids(draft)


def drop_repeated_ids(draft: Draft) -> None:
    uses = Counter(facts.id for facts in draft.link_facts.values())
    if repeated := [link_id for link_id, count in uses.items() if link_id and count > 1]:
        for facts in draft.link_facts.values():
            if uses[facts.id] > 1:
                facts.id = None
        draft.warn(
            f"ignored {counted(len(repeated), 'link id')} that several links have: "
            f"{listing(repeated, most=EXAMPLES)}. Those links are named by their ends."
        )


def _with_facts(draft: Draft, links: NDArray[np.intp]) -> NDArray[np.intp]:
    has_facts = np.zeros(draft.link_count, dtype=bool)
    has_facts[list(draft.link_facts)] = True
    return links[has_facts[links]]


def _merge_identified(draft: Draft) -> None:
    """Merge the links of a pair that share a port, or an id."""
    ends = draft.ends()
    kept = np.ones(len(ends), dtype=bool)
    for bundle in bundles(ends, _with_facts(draft, parallel(ends))):
        by_plug: dict[tuple[int, str], int] = {}
        by_id: dict[str | None, int] = {}
        for link in bundle:
            link_id, its_plugs = draft.link_facts[link].id, sorted(plugs(draft, link))
            same = next((by_plug[plug] for plug in its_plugs if plug in by_plug), link)
            if same == link and link_id in by_id and agree(draft, by_id[link_id], link):
                same = by_id[link_id]
            if same != link:
                why = "listed before" if agree(draft, same, link) else "on a port that is taken"
                draft.tally("merged", "link", why, draft.describe(link))
                fold_into(draft, same, link)
                kept[link] = False
            by_plug |= dict.fromkeys(its_plugs, same)
            if link_id:
                by_id.setdefault(link_id, same)
    if not kept.all():
        draft.keep_links(kept)


def _merge_directions(draft: Draft, repeated: NDArray[np.intp], trust_ids: bool) -> bool:
    """If the file lists its links in both directions, keep one of each two, and say so."""
    ends = draft.ends()
    # Two links alone, with two ids, are no sign of a habit.
    trust_ids = trust_ids or len(ends) == 2
    doubtful = ends[:, 0] != ends[:, 1]
    for link, facts in draft.link_facts.items():
        if all(facts.ports) or (trust_ids and facts.id):
            doubtful[link] = False
    if 2 * np.count_nonzero(doubtful[repeated]) <= np.count_nonzero(doubtful):
        return False
    links = np.flatnonzero(doubtful)
    # Sorted by pair, then direction, then line, the nth link each way of a pair can be matched.
    keys = pair_keys(ends[links]) * 2 + (ends[links, 0] > ends[links, 1])
    order = np.argsort(keys, kind="stable")
    links, keys = links[order], keys[order]
    starts = np.flatnonzero(np.diff(keys >> 1, prepend=-1))
    sizes = np.diff(starts, append=len(keys))
    backward = np.add.reduceat(keys & 1, starts)
    forward = sizes - backward
    even = np.count_nonzero(forward == backward)
    if even < len(starts) and (even < _ENOUGH or even < _MOSTLY * len(starts)):
        return False
    matches = np.minimum(forward, backward)
    nth = np.arange(matches.sum()) - np.repeat(np.cumsum(matches) - matches, matches)
    there = links[np.repeat(starts, matches) + nth]
    back = links[np.repeat(starts + forward, matches) + nth]
    earlier, later = np.minimum(there, back), np.maximum(there, back)
    kept = np.ones(len(ends), dtype=bool)
    kept[later] = False
    if draft.link_facts:
        for one, other in zip(earlier.tolist(), later.tolist(), strict=True):
            if agree(draft, one, other):
                fold_into(draft, one, other)
            else:
                kept[other] = True
    if merged := np.count_nonzero(~kept):
        draft.keep_links(kept)
        draft.note(f"merged {counted(int(merged), 'link')} listed in both directions.")
    return bool(merged)


def _warn_of_parallel(draft: Draft, repeated: NDArray[np.intp]) -> None:
    ends = draft.ends()
    bare = ends[:, 0] != ends[:, 1]
    for link, facts in draft.link_facts.items():
        if facts.id or any(facts.ports):
            bare[link] = False
    links = repeated[bare[repeated]]
    if not len(links):
        return
    firsts = np.sort(links[np.unique(pair_keys(ends[links]), return_index=True)[1]])
    examples = [draft.describe(link) for link in firsts[:EXAMPLES].tolist()]
    draft.warn(
        f"repeated entries count as parallel links between {counted(len(firsts), 'pair')} of "
        f"nodes: {listing(examples, len(firsts))}. If one cable is listed twice, remove the "
        "repeat, since it hides a single point of failure. If not, give the links ids or ports."
    )
