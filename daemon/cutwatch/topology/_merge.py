"""Merging files. What two of them describe is there once, with all that either says of it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from cutwatch_core._errors import quote, suggest
from cutwatch_core._matching import fold

from .._wording import counted, listing
from ._draft import EXAMPLES, Draft, NodeFacts
from ._hostnames import host_part
from ._pairs import bundles, fold_into, parallel, plugs
from ._repeats import drop_repeated_ids


def merge(generated: Sequence[Draft], written: Sequence[Draft]) -> Draft:
    """Merge drafts. The `written` ones, in our own format, come last and have the last word."""
    drafts = [*generated, *written]
    if len(drafts) == 1:
        return drafts[0]
    whole = Draft("")
    nodes = _Nodes(whole, written)
    for place, draft in enumerate(drafts):
        is_written = place >= len(generated)
        numbers = nodes.add(draft, is_written, annotates=is_written and bool(generated))
        whole.link_facts |= {whole.link_count + k: facts for k, facts in draft.link_facts.items()}
        whole.add_plain_links(numbers[draft.ends()])
        whole.group_entries += draft.group_entries
        whole.shares_ports |= draft.shares_ports
    sources = np.repeat(np.arange(len(drafts)), [draft.link_count for draft in drafts])
    ends = whole.ends()
    kept = np.ones(len(ends), dtype=bool)
    for bundle in bundles(ends, parallel(ends)):
        cables: list[int] = []
        for source, links in groupby(bundle, key=sources.__getitem__):
            cables += _new_cables(whole, cables, list(links), is_written=source >= len(generated))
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


class _Nodes:
    """Finds the node that a later file means."""

    def __init__(self, whole: Draft, written: Sequence[Draft]) -> None:
        self._whole = whole
        self._indexed = 0
        self._aliases: dict[str, set[int]] = defaultdict(set)
        self._file_ids: dict[str, set[int]] = defaultdict(set)
        self._folded: dict[str, set[int]] = defaultdict(set)
        self._hosts: dict[str, set[int]] = defaultdict(set)
        # A written file can say that two generated ones mean the same node by different names.
        self._synonyms: dict[str, list[str]] = {}
        for draft in written:
            for node, facts in draft.node_facts.items():
                names = [draft.names.items[node], *facts.aliases]
                self._synonyms |= dict.fromkeys(names, names)

    def add(self, draft: Draft, is_written: bool, annotates: bool) -> NDArray[np.int32]:
        """Add a file's nodes, and give their numbers. Two of its nodes never become one."""
        whole = self._whole
        if not len(whole.names):
            whole.names, whole.node_facts = draft.names, draft.node_facts
            return np.arange(len(draft.names), dtype=np.int32)
        numbers = [whole.names.find(name) for name in draft.names.items]
        taken = set(numbers)
        for node, name in enumerate(draft.names.items):
            if numbers[node] >= 0:
                continue
            match = self._find(name, draft.node_facts.get(node), is_written)
            if match is not None and match not in taken:
                numbers[node] = match
                taken.add(match)
                known = whole.names.items[match]
                draft.tally("matched", "node", "under another name", f"{name} is {known}")
            elif match is not None and is_written:
                # A person may call one node by two of its names.
                numbers[node] = match
        if annotates:
            self._warn_of_new(draft, numbers)
        for node, name in enumerate(draft.names.items):
            facts = draft.node_facts.get(node)
            if numbers[node] >= 0 and name != whole.names.items[numbers[node]]:
                facts = replace(facts or NodeFacts())
                facts.aliases += (name,)
                name = whole.names.items[numbers[node]]
            numbers[node] = whole.add_node(name, facts)
            if facts and numbers[node] < self._indexed:
                self._index_facts(numbers[node], facts)
        return np.array(numbers, dtype=np.int32)

    def _find(self, name: str, facts: NodeFacts | None, is_written: bool) -> int | None:
        self._index_new_nodes()
        key = fold(name)
        others = [*(facts.aliases if facts else ()), *self._synonyms.get(name, ())]
        host = host_part(key)
        for candidates in (
            self._aliases.get(name),
            self._file_ids.get(name) if is_written else None,
            self._loosely(key),
            {self._whole.names.find(other) for other in others} - {-1},
            self._short(host) if host else self._hosts.get(key),
        ):
            if candidates:
                return min(candidates) if len(candidates) == 1 else None
        return None

    def _loosely(self, key: str) -> set[int]:
        return {self._whole.names.find(key), *self._folded.get(key, ())} - {-1}

    def _short(self, host: str) -> set[int]:
        """Find the nodes named `host`, unless that name already goes with another domain."""
        return set() if self._hosts.get(host) else self._loosely(host)

    def _index_new_nodes(self) -> None:
        names = self._whole.names.items
        for node in range(self._indexed, len(names)):
            self._index_name(node, names[node])
            if facts := self._whole.node_facts.get(node):
                self._index_facts(node, facts)
        self._indexed = len(names)

    def _index_name(self, node: int, name: str) -> None:
        key = fold(name)
        if key != self._whole.names.items[node]:
            self._folded[key].add(node)
        if host := host_part(key):
            self._hosts[host].add(node)

    def _index_facts(self, node: int, facts: NodeFacts) -> None:
        for alias in facts.aliases:
            self._aliases[alias].add(node)
            self._index_name(node, alias)
        if facts.file_id:
            self._file_ids[facts.file_id].add(node)

    def _warn_of_new(self, draft: Draft, numbers: list[int]) -> None:
        """Warn of a misspelt name, which would leave a node without its groups or aliases."""
        linked = set(draft.ends().ravel().tolist())
        alone = []
        for node, name in enumerate(draft.names.items):
            if numbers[node] < 0 and node in linked:
                draft.tally("added", "node", "of its own", name)
            elif numbers[node] < 0:
                alone.append(name)
        if alone:
            names = listing([quote(name) for name in alone], most=EXAMPLES)
            hint = suggest(alone[0], self._whole.names.items)
            draft.warn(f"no other file has {names}, and no link ends there.{hint}")


def _new_cables(whole: Draft, cables: list[int], links: list[int], is_written: bool) -> list[int]:
    """Fold one file's links of a pair into the cables that are known, and give the rest."""
    if not cables:
        return links
    facts = whole.link_facts.get(links[0])
    if is_written and len(links) == 1 and not (facts and (facts.id or any(facts.ports))):
        # A bare pair of nodes stands for every link between the two.
        for cable in cables:
            fold_into(whole, cable, links[0])
        return []
    if not any(link in whole.link_facts for link in (*cables, *links)):
        return links[len(cables) :]
    free = dict.fromkeys(cables)

    def join(cable: int, link: int) -> None:
        free.pop(cable, None)
        fold_into(whole, cable, link)
        if is_written and (link_id := _id(whole, link)):
            whole.facts_of_link(cable).id = link_id

    by_id = {_id(whole, cable): cable for cable in cables if _id(whole, cable)}
    by_plugs = {frozenset(plugs(whole, cable)): cable for cable in cables if plugs(whole, cable)}
    by_plug = {plug: cable for both, cable in by_plugs.items() for plug in both}
    unmatched = []
    for link in links:
        its_plugs = plugs(whole, link)
        same = [by_id.get(_id(whole, link)), by_plugs.get(frozenset(its_plugs))]
        same += map(by_plug.get, sorted(its_plugs))
        if (match := next((cable for cable in same if cable is not None), None)) is None:
            unmatched.append(link)
        else:
            join(match, link)
    # Links with ports choose first, since a link without any agrees with every cable.
    unmatched.sort(key=lambda link: -len(plugs(whole, link)))
    by_ends = _by_ends_with_ports(whole, free)
    new = []
    for link in unmatched:
        its_ends = {node for node, _ in plugs(whole, link)}
        waiting = next(
            (queue for ends, queue in by_ends.items() if queue and not ends & its_ends), []
        )
        if waiting:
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
