"""What people type may mean something else. What a device reports of itself is what it says."""

import re
from collections.abc import Sequence

import numpy as np

from cutwatch._names.doubts import doubt
from cutwatch._names.ports import Level, is_socket, port_level
from cutwatch._names.words import NOT_IN_USE, NOTHING, PLACEHOLDERS, SWITCHED_OFF, word
from cutwatch.topology._draft.draft import Draft, LinkDetails, NodeFacts
from cutwatch.topology._draft.name_search import NamePattern
from cutwatch.topology._readers.remarks import IF_FOR_TRAFFIC, NO_TRAFFIC
from cutwatch_core._internal import quote

_NOT_THERE = re.compile(word(f"{NOT_IN_USE}|{SWITCHED_OFF}"))
_TITLE = re.compile(rf"(?<!cable.)({NO_TRAFFIC.pattern})|{_NOT_THERE.pattern}|{word('serial')}")
_MARKS = ("(", "...", "…", "\n-", "\n?", '\n"', "\N{DITTO MARK}")
_NO_NAME = NamePattern(
    rf"^\W*+(({'|'.join(PLACEHOLDERS)}|open|future|localhost(\.localdomain)?)( \d+| for .*)?)?\W*$"
    rf"|\(({NOT_IN_USE})|(\.\.\.|…)$",
    [*PLACEHOLDERS, "open", "future", "localhost", *_MARKS],
)
_MAY_BE_ANYTHING = doubt(
    "its name may stand for several devices, or for none",
    "give each its own name, or list it in topology.transit (--transit) if it is one",
)


def doubt_placeholders(draft: Draft) -> None:
    found = _NO_NAME.among(draft.name_text())
    if found.any():
        has_several_links = np.bincount(draft.ends().ravel(), minlength=len(found)) > 1
        for node in np.flatnonzero(found & has_several_links).tolist():
            draft.add_node(draft.names.items[node], NodeFacts(identity_doubt=_MAY_BE_ANYTHING))


def weigh_purposes(drafts: Sequence[Draft], written: Sequence[Draft]) -> None:
    """A title such as "console links" is a remark on each link of its file or sheet.

    But if every link is for management, that is the network which the files describe.
    """
    details = [facts for draft in drafts for facts in draft.link_facts.values() if facts.doubt]
    if len(details) == sum(draft.link_count for draft in (*drafts, *written)):
        for facts in details:
            if facts.doubt and facts.doubt.remedy == IF_FOR_TRAFFIC:
                facts.doubt = None
    titled = [draft for draft in drafts if _TITLE.search(draft.title.lower())]
    for draft in titled if len(titled) < len(drafts) else ():
        remark = LinkDetails(doubt=doubt(f"it is listed in {quote(draft.title)}", IF_FOR_TRAFFIC))
        for link in range(draft.link_count):
            draft.facts_of_link(link).absorb(remark)


def odd_ports(typed: Sequence[Draft], others: Sequence[Draft]) -> set[str]:
    """Give the ports that are named like no socket, unless a device or a TOML file names them too.

    Consoles, power inlets, tunnels, bundles and the ports of panels have more names than any list
    could hold. Sockets have few.
    """
    odd = {name for draft in typed for name in filter(_is_odd, draft.port_names.items)}
    return odd.difference(*(draft.port_names.items for draft in others))


def _is_odd(port: str) -> bool:
    if is_socket(port) and port_level(port) is not Level.VIRTUAL:
        return "(" in port and bool(_NOT_THERE.search(port.lower()))
    return bool(port) and port not in NOTHING and port_level(port) is not Level.BUNDLE
