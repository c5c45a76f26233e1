"""LLDP and CDP neighbours, most often one file a device. A cable that both ends see is one link."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from cutwatch._base.wording import counted, listing
from cutwatch._names.cables import find_cables
from cutwatch._names.doubts import doubt
from cutwatch._names.sightings import Heard
from cutwatch.topology._draft.draft import EXAMPLES, Draft, LinkFacts, NodeFacts
from cutwatch.topology._syntax.file import File
from cutwatch_core._internal import Doubt, quote

from .comparing import drop_shared_descriptions
from .devices import Devices
from .documents import document_reports, mentions_neighbours
from .records import Chassis, NeighbourList
from .text import is_show_output, is_silent, text_reports

_COMMAND = r"(sh(ow)?[-_. ])?(lldp(ctl)?|cdp)([-_. ]nei(ghbou?rs?)?)?([-_. ]det(ail)?)?"
_AFFIX = re.compile(rf"(?i)^{_COMMAND}[-_. ](?=.)|[-_. ]{_COMMAND}$")
_MOST_NAMED = 20
_MAY_BE_SEVERAL = doubt(
    "only a name says that it is one device, and not several of a model",
    "collect the detailed lists of neighbours, or list it in topology.transit (--transit)",
)
_RENAME = "name the file as its neighbours name the device, or set topology.transit"


def recognises(file: File) -> bool:
    return is_show_output(file) if file.syntax == "text" else mentions_neighbours(file)


def read_all(files: Sequence[File], draft: Draft) -> None:
    reports = list(_reports(files, draft))
    drop_shared_descriptions(reports)
    reporters, heard = Devices(draft, reports).add()
    for (one, other), reason in find_cables(_DraftSurvey(draft), heard):
        ports = one.port or None, other.port or None
        draft.add_link(one.node, other.node, LinkFacts(ports=ports, doubt=reason))
    _doubt_the_silent(draft, [node for node, hears in reporters.items() if not hears])
    _doubt_the_unheard(draft, reporters, heard)
    _doubt_mere_names(draft, reporters, heard)


class _DraftSurvey:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft

    def name(self, node: int) -> str:
        return str(self._draft.names.items[node])

    def may_forward(self, node: int) -> bool:
        facts = self._draft.node_facts.get(node)
        return facts is None or facts.transit is not False

    def add_segment(self, name: str, path_doubt: Doubt | None) -> int:
        return self._draft.add_node(name, NodeFacts(identity_doubt=path_doubt))

    def tally(self, verb: str, noun: str, why: str, example: str = "") -> None:
        self._draft.tally(verb, noun, why, example)


def _reports(files: Sequence[File], draft: Draft) -> Iterator[NeighbourList]:
    stems = [file.plain_path.stem for file in files]
    bare = [_AFFIX.sub("", stem) for stem in stems]
    uses = Counter(bare)
    for file, stem, name in zip(files, stems, bare, strict=True):
        labels = (name,) if uses[name] > 1 else (stem, name)
        if is_silent(file) and len(files) > 1:
            yield NeighbourList(Chassis(None), labels)
        elif file.syntax == "text" and (file.suffix != ".json" or is_show_output(file)):
            reports, warnings = text_reports(file, labels)
            for warning in warnings:
                draft.caution(warning)
            yield from reports
        else:
            yield from document_reports(file, labels)


def _doubt_mere_names(draft: Draft, reporters: dict[int, bool], heard: list[Heard]) -> None:
    """With no file, chassis id or named port, only its name says that a neighbour is one device."""
    hearers: dict[int, set[int]] = defaultdict(set)
    for each in heard:
        hearers[each.neighbour].add(each.node)
    known = {*reporters, *(each.neighbour for each in heard if each.far_ports)}
    for node, its in hearers.items():
        facts = draft.node_facts[node]
        if len(its) > 1 and node not in known and not facts.chassis_id:
            facts.identity_doubt = _MAY_BE_SEVERAL


def _doubt_the_silent(draft: Draft, silent: list[int]) -> None:
    names = [draft.names.items[node] for node in silent]
    for name in names:
        reason = doubt("its file lists no neighbours, so links may be missing", "collect it again")
        draft.add_node(name, NodeFacts(doubt=reason))
    if names:
        draft.caution(
            f"the list of neighbours is empty for {counted(len(names), 'device')}: "
            f"{listing(names, most=_MOST_NAMED)}. Collect it again."
        )


def _doubt_the_unheard(draft: Draft, reporters: dict[int, bool], heard: list[Heard]) -> None:
    """Find files whose name is not their device's. As two nodes it would be a second path."""
    hears: dict[int, set[int]] = defaultdict(set)
    mirrors: dict[int, set[int]] = defaultdict(set)
    by_ports: dict[tuple[str, str], dict[int, None]] = defaultdict(dict)
    for each in heard:
        hears[each.node].add(each.neighbour)
        for ports in each.port_pairs() if each.neighbour not in reporters else ():
            by_ports[ports][each.neighbour] = None
    known = {each.neighbour for each in heard}
    for each in heard:
        for near, far in each.port_pairs() if each.node not in known else ():
            mirrors[each.node].update(islice(by_ports.get((far, near), ()), _MOST_NAMED))
    strangers = {node: its.difference(reporters) for node, its in hears.items()}
    names = draft.names.items
    none_is_heard = len(hears) > 1 and known.isdisjoint(hears)
    unheard = []
    for node in (node for node in hears if node not in known):
        # What it may be called: a device with no file that its neighbours hear, or on its ports.
        witnesses = [strangers[other] for other in hears[node] if reporters.get(other)]
        witnesses.sort(key=len)
        twins = set(islice(witnesses[0], _MOST_NAMED)) if witnesses else mirrors[node]
        twins = {twin for twin in twins - hears[node] if all(twin in its for its in witnesses)}
        if witnesses or twins or none_is_heard:
            unheard.append(quote(names[node]))
        for one, other in (pair for twin in twins for pair in ((node, twin), (twin, node))):
            reason = doubt(f"it may be the same device as {quote(names[other])}", _RENAME)
            draft.add_node(names[one], NodeFacts(identity_doubt=reason))
    if unheard:
        draft.caution(
            f"no neighbour reports {listing(unheard, most=EXAMPLES)}. If they know the device by "
            "another name, give its file that name."
        )
