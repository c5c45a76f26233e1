"""Reading a topology: each file into a draft, the drafts into one, and that into an inventory."""

import gc
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from cutwatch._base.errors import InputError
from cutwatch._base.wording import listing, printable
from cutwatch_core._internal import Inventory

from ._detect.folder import find
from ._detect.formats import Format
from ._detect.sheets import link_sheets
from ._draft.draft import Draft
from ._passes.doubts import find_doubts
from ._passes.exclusions import exclude
from ._passes.finish import enrol_members, finish, warn_of_empty_groups
from ._passes.merge import merge
from ._passes.panels import trace_panels
from ._passes.repeats import settle
from ._passes.roles import set_roles
from ._passes.suspects import find_suspects
from ._passes.typed import doubt_placeholders, odd_ports, weigh_purposes
from ._readers.demands import Demand
from ._syntax.file import File


@dataclass(frozen=True)
class Topology:
    inventory: Inventory
    format: str
    """Merged formats have "+" between them."""
    notes: list[str]
    """What was skipped or merged."""
    warnings: list[str]
    """What looks like a mistake, as far as that is cheap to see. `_check` looks harder."""
    roles: Mapping[int, str] = field(default_factory=dict)
    """Why a node is an endpoint or a transit node, where anything says so."""
    suspects: Mapping[int, str] = field(default_factory=dict)
    """Why a node looks like an endpoint, where nothing does."""
    management_links: Mapping[int, str] = field(default_factory=dict)
    """The port by which a link looks like one for management."""
    vantage: frozenset[int] = frozenset()
    """Where the files suggest looking from."""
    chassis_ids: Mapping[int, str] = field(default_factory=dict)
    demands: list[Demand] = field(default_factory=list)
    """Those that the files hold, one a direction."""


@contextmanager
def _no_collections() -> Iterator[None]:
    """A reader keeps nearly all that it makes, so looking for cycles only stops every thread."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_no_collections()
def read(
    paths: Sequence[Path],
    *,
    format: str | None = None,
    exclude_nodes: Sequence[str] = (),
    exclude_ports: Sequence[str] = (),
    endpoints: Sequence[str] = (),
    transit: Sequence[str] = (),
) -> Topology:
    if not paths:
        raise InputError("no topology file is named.")
    remarks = Draft("")
    unread: list[Path] = []
    drafts = list(_drafts(_parts(find(paths, format, remarks, unread), remarks)))
    generated = [draft for its, draft in drafts if its.name != "toml"]
    typed = [draft for its, draft in drafts if its.is_typed]
    odd = odd_ports(typed, [draft for its, draft in drafts if not its.is_typed])
    written = [draft for its, draft in drafts if its.name == "toml"]
    weigh_purposes(generated, written)
    draft = merge(generated, written)
    if not len(draft.names):
        raise InputError(f"{drafts[0][1].origin}: it holds no nodes.")
    draft.take_remarks(remarks)
    set_roles(draft, endpoints, transit)
    if typed:
        doubt_placeholders(draft)
        trace_panels(draft)
    enrol_members(draft)
    warn_of_empty_groups(draft)
    exclude(draft, exclude_nodes, exclude_ports)
    suspects, management_links = find_suspects(draft, odd)
    inventory = finish(draft, find_doubts(draft, suspects, management_links))
    _refuse_files_of_devices(unread, inventory)
    return Topology(
        inventory,
        "+".join(sorted({its.name for its, _ in drafts}, key=lambda name: (name == "toml", name))),
        draft.notes(),
        list(dict.fromkeys(draft.warnings)),
        {node: facts.why for node, facts in draft.node_facts.items() if facts.transit is not None},
        suspects,
        management_links,
        frozenset(node for node, facts in draft.node_facts.items() if facts.vantage),
        {node: facts.chassis_id for node, facts in draft.node_facts.items() if facts.chassis_id},
        _demands([draft for _, draft in drafts], inventory),
    )


def _refuse_files_of_devices(unread: list[Path], inventory: Inventory) -> None:
    """Without a device's own list, what hangs on that device is missing."""
    for path in unread:
        if inventory.find_node(path.stem) is not None:
            raise InputError(
                f"{printable(str(path))}: it is named for a device, but holds no neighbours in a "
                "form that cutwatch reads. Collect it again, or move it out of the folder."
            )


def _demands(drafts: list[Draft], inventory: Inventory) -> list[Demand]:
    """Number the demands, less those of excluded nodes. Of two files, the later has the say."""
    number = cache(inventory.find_node)
    rates = {
        (number(source), number(target)): bps
        for draft in drafts
        for (source, target), bps in draft.demands.items()
    }
    return [
        (source, target, bps)
        for (source, target), bps in rates.items()
        if source is not None and target is not None
    ]


def _parts(found: Iterator[tuple[File, Format]], remarks: Draft) -> Iterator[tuple[File, Format]]:
    for file, format in found:
        for note in file.notes:
            remarks.note(f"{file.name}: {note}")
        yield from link_sheets(file, format, remarks)


def _drafts(found: Iterator[tuple[File, Format]]) -> Iterator[tuple[Format, Draft]]:
    together: dict[Format, list[File]] = defaultdict(list)
    for file, format in found:
        if hasattr(format.reader, "read_all"):
            together[format].append(file)
            continue
        draft = Draft(file.name, file.sheet_name or file.path.name)
        format.reader.read(file, draft)
        yield format, _settled(draft, format)
    for format, files in together.items():
        draft = Draft(listing([file.name for file in files], most=1))
        format.reader.read_all(files, draft)
        yield format, _settled(draft, format)


def _settled(draft: Draft, format: Format) -> Draft:
    if not len(draft.names) and not draft.group_entries:
        why = "".join(f" It {note.removeprefix(f'{draft.origin}: ')}" for note in draft.notes())
        raise InputError(f"{draft.origin}: it holds no nodes.{why}")
    settle(draft, trust_ids=format.name == "toml")
    return draft
