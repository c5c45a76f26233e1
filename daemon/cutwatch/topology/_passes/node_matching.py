"""Finding, as files are merged, the node that a later one means."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cutwatch._base.wording import listing
from cutwatch._names.hosts import HostIndex, differ_by_a_label, shortened
from cutwatch.topology._draft.draft import EXAMPLES, Draft, NodeFacts
from cutwatch_core._internal import fold, quote, suggest


class NodeMatcher:
    """Matches by name, then alias, then loosely, then with or without a domain."""

    def __init__(self, whole: Draft, written: Sequence[Draft]) -> None:
        self._whole = whole
        self._indexed = 0
        self._aliases: dict[str, set[int]] = defaultdict(set)
        self._file_ids: dict[str, set[int]] = defaultdict(set)
        self._folded: dict[str, set[int]] = defaultdict(set)
        self._hosts = HostIndex(lambda key: _only(self._loosely(key)))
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
        short_forms = Counter(
            form for name in draft.names.items if "." in name for form in shortened(name)
        )
        for node, name in enumerate(draft.names.items):
            if numbers[node] >= 0:
                continue
            match = self._find(draft, node, is_written, short_forms)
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

    def _find(
        self, draft: Draft, node: int, is_written: bool, short_forms: Counter[str]
    ) -> int | None:
        self._index_new_nodes()
        name, facts = draft.names.items[node], draft.node_facts.get(node)
        others = [*(facts.aliases if facts else ()), *self._synonyms.get(name, ())]
        for candidates in (
            self._aliases.get(name),
            self._file_ids.get(name) if is_written else None,
            self._loosely(fold(name)),
            {self._whole.names.find(other) for other in others} - {-1},
        ):
            if candidates:
                return _only(candidates)

        def is_contested(form: str) -> bool:
            """Hosts of two domains must not both become the node that has none."""
            return short_forms[form] > 1 or self._hosts.is_short_form(form)

        match = self._hosts.find(name, is_contested)
        if match is not None and differ_by_a_label(name, known := self._whole.names.items[match]):
            advice = "If they are one, give it the other name as an alias."
            draft.caution(f"{quote(name)} and {quote(known)} are taken for two nodes. {advice}")
            return None
        return match

    def _loosely(self, key: str) -> set[int]:
        return {self._whole.names.find(key), *self._folded.get(key, ())} - {-1}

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
        self._hosts.add(name, node)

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


def _only(nodes: set[int]) -> int | None:
    return min(nodes) if len(nodes) == 1 else None
