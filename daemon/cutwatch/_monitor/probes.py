"""Probes: the question, and the reply in words. `Assessor.assess` holds the logic."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    GetPydanticSchema,
    StrictBool,
    StrictInt,
    ValidationError,
)
from pydantic_core.core_schema import custom_error_schema

from cutwatch._base.errors import Refusal, code_of
from cutwatch._base.messages import MOST_ITEMS, check_count
from cutwatch._base.times import read_time
from cutwatch._base.validation import Strict, explain
from cutwatch._base.wording import counted, listing, printable
from cutwatch._config.load import LoadLimit
from cutwatch._wire.basics import Names, Refused
from cutwatch._wire.probes import DoubtReliedOn, Judgement, PairAnswer
from cutwatch_core import UnknownNameError
from cutwatch_core._internal import Doubt, Doubts, Inventory, Selection, Verdict

from .doubt.reported import each_doubt
from .doubt.uncertainty import Allowance
from .reports.state import Reports, Thing, name_of

MOST_LISTED = 100_000
LONGEST_ID = 128

_NOTHING = Selection()
_NO_DOUBTS = Doubts()
_IN_A_REASON = 10
_MOST_DOUBTS = 1000


def _as_seconds(value: Any) -> Any:
    return read_time(value) if isinstance(value, str) else value


Moment = Annotated[float, Field(strict=True, allow_inf_nan=False), BeforeValidator(_as_seconds)]
Share = Annotated[float, Field(ge=0, le=1, strict=True, allow_inf_nan=False)]
Limit = Annotated[LoadLimit, Field(strict=True)]
Links = Annotated[
    tuple[Annotated[tuple[str, str] | str, Field(union_mode="left_to_right")], ...],
    GetPydanticSchema(
        lambda source, schema_of: custom_error_schema(
            schema_of(source),
            "links",
            custom_error_message="should be a list, each item a link's id or two node names",
        )
    ),
]


class Request(Strict):
    model_config = ConfigDict(coerce_numbers_to_str=True)


class Things(Request):
    links: Links = ()
    nodes: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()

    def as_names(self) -> Names:
        links = [link if isinstance(link, str) else list(link) for link in self.links]
        return {"links": links, "nodes": list(self.nodes), "groups": list(self.groups)}

    def count(self) -> int:
        return len(self.links) + len(self.nodes) + len(self.groups)


class Probe(Request):
    id: StrictInt | Annotated[str, Field(max_length=LONGEST_ID)] | None = None
    base: Literal["live", "intact"] = "live"
    limit: Annotated[StrictInt, Field(ge=0)] = 1000
    fail: Things = Things()
    restore: Things = Things()
    pairs: tuple[tuple[str, str], ...] = ()
    allow_stale: StrictBool = False
    trust: StrictBool = False
    keep: Share = 0
    reported_after: Moment | None = None
    load_limit: Limit | None = None

    def allowance(self) -> Allowance:
        return Allowance(self.trust, self.allow_stale)


class NumberedProbe(NamedTuple):
    """A probe in numbers."""

    fail: Selection
    restore: Selection
    pairs: list[tuple[int, int]]


_NO_THINGS = Probe.model_fields["restore"].default
_validate: Callable[[Any], Probe] = Probe.__pydantic_validator__.validate_python


def read_probe(document: Any) -> Probe:
    try:
        probe = _validate(document)
    except ValidationError as error:
        if not isinstance(document, dict):
            raise Refusal("bad_probe", "a probe is a JSON object.") from None
        if document.get("id") is not None and id_of(document) is None:
            raise Refusal(
                "bad_probe",
                f"id: should be an integer, or text of at most {LONGEST_ID} characters.",
            ) from None
        raise Refusal("bad_probe", explain(error, Probe, "field")) from None
    count, restore = probe.fail.count(), probe.restore
    if restore is not _NO_THINGS or count > MOST_ITEMS:
        check_count(count + restore.count(), "elements")
    if pairs := probe.pairs:
        check_count(len(pairs), "pairs")
    return probe


def id_of(document: Any) -> str | int | None:
    """Find the id of a probe, even of one that is otherwise wrong."""
    found = document.get("id") if isinstance(document, dict) else None
    return found if type(found) in (str, int) and len(str(found)) <= LONGEST_ID else None


def refusal(probe_id: str | int | None, error: Refusal) -> Refused:
    return {"id": probe_id, "error": {"code": error.code, "message": str(error)}}


def resolve(inventory: Inventory, reports: Reports, probe: Probe) -> NumberedProbe:
    fail, restore, pairs = probe.fail, probe.restore, probe.pairs
    try:
        restored = _NOTHING
        if restore is not _NO_THINGS:
            named = inventory.select(restore.links, restore.nodes)
            members = reports.restored_by(map(inventory.group_name, restore.groups))
            restored = Selection(named.links | members.links, named.nodes | members.nodes)
        return NumberedProbe(
            inventory.select(fail.links, fail.nodes, fail.groups),
            restored,
            [(inventory.node(u), inventory.node(v)) for u, v in pairs] if pairs else [],
        )
    except UnknownNameError as error:
        raise Refusal(code_of(error), str(error)) from None


def reply(
    inventory: Inventory,
    probe: Probe,
    verdict: Verdict,
    doubts: Doubts = _NO_DOUBTS,
    obstacles: Sequence[str] = (),
) -> Judgement:
    """`doubts` are those that matter to it. They and `obstacles` count if it is harmless."""
    count, connected = verdict.cut_off_count, verdict.connected
    limit, cut_off = 0, []
    if count:
        limit = min(probe.limit, MOST_LISTED)
        cut_off = sorted(map(inventory.name, verdict.cut_off(max(limit, _IN_A_REASON))))
    listed: list[DoubtReliedOn] = []
    word: Literal["safe", "unsure", "unsafe"]
    if verdict.undecided:
        obstacles = [*obstacles, *_undecided_reasons(inventory, verdict)]
    if verdict.harmful:
        word, reasons = "unsafe", _reasons(inventory, probe, verdict, cut_off)
    elif doubts is not _NO_DOUBTS and doubts:
        matter = list(each_doubt(doubts))
        word, reasons = "unsure", [*obstacles, *_doubt_reasons(inventory, matter)]
        listed = [
            {"kind": thing[0], "name": name_of(inventory, thing), "why": doubt.why}
            for thing, doubt in matter[:_MOST_DOUBTS]
        ]
    else:
        word, reasons = "unsure" if obstacles else "safe", [*obstacles]
    return {
        "id": probe.id,
        "safe": word == "safe",
        "verdict": word,
        "reasons": reasons,
        "doubts": listed,
        "cut": False in connected,
        "pairs": _pairs(probe, connected) if connected else [],
        "components": verdict.components,
        "cut_off_count": count,
        "cut_off": cut_off[:limit],
        "truncated": count > limit,
        "services_lost": verdict.services_lost,
        "unrouted_count": verdict.unrouted_count,
        "unrouted": _named_pairs(inventory, verdict.unrouted) if verdict.unrouted else [],
        "checked": list(verdict.checked),
    }


def _pairs(probe: Probe, connected: list[bool]) -> list[PairAnswer]:
    return [
        {"between": list(pair), "connected": joined}
        for pair, joined in zip(probe.pairs, connected, strict=True)
    ]


def _reasons(inventory: Inventory, probe: Probe, verdict: Verdict, cut_off: list[str]) -> list[str]:
    reasons = []
    if False in verdict.connected:
        asked = zip(probe.pairs, verdict.connected, strict=True)
        apart = [pair for pair, joined in asked if not joined]
        for u, v in apart[:_IN_A_REASON]:
            reasons.append(f"{printable(u)} would be separated from {printable(v)}")
        if len(apart) > _IN_A_REASON:
            reasons.append(f"{counted(len(apart) - _IN_A_REASON, 'more pair')} would be separated")
    if count := verdict.cut_off_count:
        names = listing(cut_off, count, _IN_A_REASON)
        reasons.append(f"{counted(count, 'node')} would be cut off: {names}")
    elif verdict.divided:
        # Where nodes are cut off, this goes without saying.
        reasons.append(f"{counted(verdict.divided, 'component')} would fall into two or more")
    # Nodes that are cut off have no route either, which goes without saying.
    if verdict.unrouted_count and not (verdict.cut_off_count or verdict.divided):
        pairs = _pairs_in_words(inventory, verdict.unrouted, verdict.unrouted_count)
        count_in_words = counted(verdict.unrouted_count, "pair")
        reasons.append(f"a path is left, but {count_in_words} would have no route: {pairs}")
    if lost := verdict.services_lost:
        names = listing(lost, most=_IN_A_REASON)
        reasons.append(f"{counted(len(lost), 'service')} would be lost: {names}")
    if unknown := verdict.unknown:
        names = listing([*map(inventory.name, unknown[:_IN_A_REASON])], len(unknown))
        nodes = counted(len(unknown), "unreachable node")
        reasons.append(f"it touches {nodes}, whose true state nobody knows: {names}")
    if verdict.takes_everything and not reasons:
        reasons.append("it takes out everything that is reachable")
    if thinned := verdict.thinned:
        names = listing([*map(inventory.name, thinned[:_IN_A_REASON])], len(thinned))
        share = f"less than {probe.keep:.0%} of the live links"
        reasons.append(f"{counted(len(thinned), 'node')} would be left with {share}: {names}")
    return reasons


def _undecided_reasons(inventory: Inventory, verdict: Verdict) -> list[str]:
    reasons = []
    for it in verdict.undecided:
        if it.pairs:
            reasons.append(f"{it.detail} {_pairs_in_words(inventory, it.pairs, len(it.pairs))}")
        elif it.nodes:
            reasons.append(f"{it.detail}: {listing([*map(inventory.name, it.nodes)], most=5)}")
        else:
            reasons.append(it.detail)
    return reasons


def _named_pairs(inventory: Inventory, pairs: Sequence[tuple[int, int]]) -> list[list[str]]:
    return [[inventory.name(u), inventory.name(v)] for u, v in pairs]


def _pairs_in_words(inventory: Inventory, pairs: Sequence[tuple[int, int]], count: int) -> str:
    return listing([f"{u} to {v}" for u, v in _named_pairs(inventory, pairs)], count, most=5)


def _doubt_reasons(inventory: Inventory, matter: list[tuple[Thing, Doubt]]) -> list[str]:
    sharing: dict[Doubt, list[Thing]] = {}
    for thing, doubt in matter:
        sharing.setdefault(doubt, []).append(thing)
    reasons = []
    for doubt, things in list(sharing.items())[:_IN_A_REASON]:
        names = [f"{thing[0]} {name_of(inventory, thing)}" for thing in things[:3]]
        reasons.append(
            f"it relies on {listing(names, len(things))}, but {doubt.detail}; {doubt.remedy}"
        )
    if len(sharing) > _IN_A_REASON:
        reasons.append(f"it relies on things with {len(sharing) - _IN_A_REASON:,} other doubts")
    return reasons
