"""Merging files. What two of them describe is there once, with all that either says of it."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from cutwatch._base.wording import counted
from cutwatch.topology._draft.draft import Draft
from cutwatch.topology._draft.pairs import bundles, fold_into, parallel, plugs
from cutwatch.topology._draft.riders import drop_riders

from .node_matching import NodeMatcher
from .repeats import drop_repeated_ids


def merge(generated: Sequence[Draft], written: Sequence[Draft]) -> Draft:
    """Merge drafts. The `written` ones, in our own format, come last and have the last word."""
    drafts = [*generated, *written]
    if len(drafts) == 1:
        return drafts[0]
    whole = Draft("")
    nodes = NodeMatcher(whole, written)
    for place, draft in enumerate(drafts):
        is_written = place >= len(generated)
        numbers = nodes.add(draft, is_written, annotates=is_written and bool(generated))
        whole.link_facts |= {whole.link_count + k: facts for k, facts in draft.link_facts.items()}
        ports = draft.port_numbers().ravel().tolist() if draft.has_ports else []
        port_names = [draft.port_names.items[port] for port in ports]
        whole.add_plain_links(numbers[draft.ends()], port_names)
        whole.group_entries += draft.group_entries
        whole.shares_ports |= draft.shares_ports
    sources = np.repeat(np.arange(len(drafts)), [draft.link_count for draft in drafts])
    ends = whole.ends()
    kept = np.ones(len(ends), dtype=bool)
    for bundle in bundles(ends, parallel(ends)):
        cables: list[int] = []
        for source, links in groupby(bundle, key=sources.__getitem__):
            cables += _new_cables(whole, cables, list(links), is_written=source >= len(generated))
        if whole.has_ports and len(cables) > 1 and len(generated) > 1:
            by_hand = {link for link in cables if sources[link] >= len(generated)}
            cables = drop_riders(whole, cables, sure=by_hand)
        kept[bundle] = False
        kept[cables] = True
    if merged := np.count_nonzero(~kept):
        whole.note(f"merged {counted(int(merged), 'link')} that more than one file lists.")
    if generated:
        for link in np.flatnonzero(kept & (sources >= len(generated))).tolist():
            drafts[sources[link]].tally("added", "link", "of its own", whole.describe(link))
    whole.keep_links(kept)
    for draft in reversed(drafts):
        whole.take_remarks(draft)
    drop_repeated_ids(whole)
    return whole


def _new_cables(whole: Draft, cables: list[int], links: list[int], is_written: bool) -> list[int]:
    """Fold one file's links of a pair into the cables that are known, and give the rest."""
    if not cables:
        return links
    if is_written and len(links) == 1 and not (_id(whole, links[0]) or plugs(whole, links[0])):
        # A bare pair of nodes stands for every link between the two.
        for cable in cables:
            fold_into(whole, cable, links[0])
            if len(cables) == 1 and cable in whole.link_facts:
                whole.link_facts[cable].doubt = None
        return []
    if not any(link in whole.link_facts or any(whole.ports_of(link)) for link in (*cables, *links)):
        return links[len(cables) :]
    free = dict.fromkeys(cables)

    def join(cable: int, link: int) -> None:
        free.pop(cable, None)
        fold_into(whole, cable, link)
        known = whole.link_facts.get(cable)
        if is_written and known:
            known.id = _id(whole, link) or known.id
            known.doubt = None

    by_id = {_id(whole, cable): cable for cable in cables if _id(whole, cable)}
    by_plugs = {frozenset(plugs(whole, cable)): cable for cable in cables if plugs(whole, cable)}
    by_plug = {plug: cable for both, cable in by_plugs.items() for plug in both}
    unmatched = []
    for link in links:
        its_plugs = plugs(whole, link)
        same = [by_id.get(_id(whole, link)), by_plugs.get(frozenset(its_plugs))]
        same += map(by_plug.get, sorted(its_plugs))
        match = next((cable for cable in same if cable is not None), None)
        if match is None:
            unmatched.append(link)
        else:
            join(match, link)
    # Links with ports choose first, since a link without any agrees with every cable.
    unmatched.sort(key=lambda link: -len(plugs(whole, link)))
    by_ends = _by_ends_with_ports(whole, free)
    new = []
    for link in unmatched:
        its_ends = {node for node, _ in plugs(whole, link)}
        # A cable with a known port at the same node has another port there, and is not this link.
        fitting = (queue for ends, queue in by_ends.items() if queue and not ends & its_ends)
        waiting = next(fitting, [])
        if waiting:
            if is_written and len(cables) > 1:
                why = "by order alone, as no port or id says which of several cables is meant"
                whole.tally("matched", "link", why, _id(whole, link) or whole.describe(link))
            join(waiting.pop(), link)
        else:
            new.append(link)
    if new and free:
        why = "as a further cable, since its ports differ from those in another file"
        for link in new:
            whole.tally("counted", "link", why, whole.describe(link))
    return sorted(new)


def _by_ends_with_ports(whole: Draft, cables: dict[int, None]) -> dict[frozenset[int], list[int]]:
    """Sort cables by the nodes at which their ports are known, with the first cable last."""
    queues = defaultdict(list)
    for cable in reversed(cables):
        queues[frozenset(node for node, _ in plugs(whole, cable))].append(cable)
    return dict(sorted(queues.items(), key=lambda item: -len(item[0])))


def _id(whole: Draft, link: int) -> str | None:
    facts = whole.link_facts.get(link)
    return facts.id if facts else None
