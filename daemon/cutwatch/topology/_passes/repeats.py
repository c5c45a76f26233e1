"""Links that one file lists more than once. A cable counted twice would hide a weak point."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from cutwatch._base.wording import counted, listing
from cutwatch.topology._draft.draft import EXAMPLES, Draft
from cutwatch.topology._draft.pairs import (
    agree,
    bundles,
    fold_into,
    pair_keys,
    parallel,
    plug_keys,
    plugs,
    repeated,
)

# A table of neighbours lists a link from one end only if the other does not report. So a file
# counts as listing both directions if it does so for this share of its pairs, and this many.
_MOSTLY = 0.75
_ENOUGH = 5


def settle(draft: Draft, *, trust_ids: bool) -> None:
    """Merge the repeats that are one cable, and warn of those that may be.

    With `trust_ids`, links that have different ids are different cables.
    """
    links = parallel(draft.ends())
    if len(links) and not draft.shares_ports and _merge_identified(draft, links):
        links = parallel(draft.ends())
    if len(links) and _merge_directions(draft, links, trust_ids):
        links = parallel(draft.ends())
    if len(links):
        _warn_of_parallel(draft, links)
    drop_repeated_ids(draft)


def drop_repeated_ids(draft: Draft) -> None:
    uses = Counter(facts.id for facts in draft.link_facts.values())
    if twice := [link_id for link_id, count in uses.items() if link_id and count > 1]:
        for facts in draft.link_facts.values():
            if uses[facts.id] > 1:
                facts.id = None
        draft.warn(
            f"ignored {counted(len(twice), 'link id')} that several links have: "
            f"{listing(twice, most=EXAMPLES)}. Those links are named by their ends."
        )


def _with_ids(draft: Draft) -> list[int]:
    return [link for link, facts in draft.link_facts.items() if facts.id]


def _merge_identified(draft: Draft, links: NDArray[np.intp]) -> bool:
    """Merge those of some parallel links that share a port, or an id."""
    ends = draft.ends()
    kept = np.ones(len(ends), dtype=bool)
    keys = plug_keys(draft, links)
    kept[_plain_repeats(draft, links, keys)] = False
    links, keys = links[kept[links]], keys[kept[links]]
    shared = repeated(keys).any(axis=1) | np.isin(links, _with_ids(draft))
    for bundle in bundles(ends, links[shared]):
        by_plug: dict[tuple[int, str], int] = {}
        by_id: dict[str | None, int] = {}
        for link in bundle:
            facts, its_plugs = draft.link_facts.get(link), sorted(plugs(draft, link))
            link_id = facts.id if facts else None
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
    return not kept.all()


def _plain_repeats(
    draft: Draft, links: NDArray[np.intp], keys: NDArray[np.int64]
) -> NDArray[np.intp]:
    """Give the links that say nothing but both ports of an earlier one, as in a list of ports."""
    low, high = np.minimum(keys[:, 0], keys[:, 1]), np.maximum(keys[:, 0], keys[:, 1])
    order = np.lexsort((high, low))
    low, high = low[order], high[order]
    is_as_before = (low[1:] == low[:-1]) & (high[1:] == high[:-1])
    has_both_ports = low[1:] >= 0
    again = links[order[1:][is_as_before & has_both_ports]]
    again = np.sort(again[~np.isin(again, list(draft.link_facts))])
    for place, link in enumerate(again.tolist()):
        example = draft.describe(link) if place < EXAMPLES else ""
        draft.tally("merged", "link", "listed before", example)
    return again


def _merge_directions(draft: Draft, repeats: NDArray[np.intp], trust_ids: bool) -> bool:
    """If the file lists its links in both directions, keep one of each two, and say so."""
    ends = draft.ends()
    # Two links alone, with two ids, are no sign of a habit.
    trust_ids = trust_ids or len(ends) == 2
    doubtful = ends[:, 0] != ends[:, 1]
    doubtful &= ~draft.port_numbers().all(axis=1)
    if trust_ids:
        doubtful[_with_ids(draft)] = False
    if 2 * np.count_nonzero(doubtful[repeats]) <= np.count_nonzero(doubtful):
        return False
    links = np.flatnonzero(doubtful)
    # Sorted by pair, then direction, then line, the nth link each way of a pair can be matched.
    pairs, is_backward = pair_keys(ends[links]), ends[links, 0] > ends[links, 1]
    order = np.argsort(2 * pairs + is_backward, kind="stable")
    links, pairs, is_backward = links[order], pairs[order], is_backward[order]
    starts = np.flatnonzero(np.diff(pairs, prepend=-1))
    sizes = np.diff(starts, append=len(pairs))
    backward = np.add.reduceat(is_backward, starts, dtype=np.int64)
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
    if draft.link_facts or draft.has_ports:
        for one, other in zip(earlier.tolist(), later.tolist(), strict=True):
            if agree(draft, one, other):
                fold_into(draft, one, other)
            else:
                kept[other] = True
    if merged := np.count_nonzero(~kept):
        draft.keep_links(kept)
        draft.note(f"merged {counted(int(merged), 'link')} listed in both directions.")
    return bool(merged)


def _warn_of_parallel(draft: Draft, links: NDArray[np.intp]) -> None:
    ends, ports = draft.ends()[links], draft.port_numbers()[links]
    is_loop = ends[:, 0] == ends[:, 1]
    is_identified = ports.any(axis=1) | np.isin(links, _with_ids(draft))
    links = links[~is_loop & ~is_identified]
    if not len(links):
        return
    _, first_places = np.unique(pair_keys(draft.ends()[links]), return_index=True)
    firsts = np.sort(links[first_places])
    examples = [draft.describe(link) for link in firsts[:EXAMPLES].tolist()]
    draft.caution(
        f"repeated entries count as parallel links between {counted(len(firsts), 'pair')} of "
        f"nodes: {listing(examples, len(firsts))}. If one cable is listed twice, remove the "
        "repeat, since it hides a single point of failure. If not, give the links ids or ports."
    )
