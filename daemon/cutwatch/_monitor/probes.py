"""Probes: the question, and the reply in words. `Assessor.assess` holds the logic."""

from typing import Annotated, Any, Literal, NamedTuple

from pydantic import ConfigDict, Field, StrictBool, StrictInt, ValidationError, field_validator

from cutwatch_core import UnknownNameError
from cutwatch_core._internal import Inventory, Selection, Verdict

from .._base.errors import Refusal, code_of
from .._base.messages import check_count
from .._base.validation import Strict, explain
from .._base.wording import counted, listing, printable
from .reports import Reports

MOST_LISTED = 100_000
LONGEST_ID = 128

_NOTHING = Selection()
_IN_A_REASON = 10


class _Message(Strict):
    model_config = ConfigDict(coerce_numbers_to_str=True)


class Things(_Message):
    links: tuple[str | tuple[str, str], ...] = ()
    nodes: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()

    @field_validator("links", mode="wrap")
    @classmethod
    def _id_or_pair(cls, links: Any, validate: Any) -> Any:
        try:
            return validate(links)
        except ValidationError:
            raise ValueError("should be a list, each item a link's id or two node names") from None

    def count(self) -> int:
        return len(self.links) + len(self.nodes) + len(self.groups)


class Probe(_Message):
    id: StrictInt | Annotated[str, Field(max_length=LONGEST_ID)] | None = None
    base: Literal["live", "intact"] = "live"
    limit: Annotated[StrictInt, Field(ge=0)] = 1000
    fail: Things = Things()
    restore: Things = Things()
    pairs: tuple[tuple[str, str], ...] = ()
    allow_stale: StrictBool = False


class Question(NamedTuple):
    """A probe in numbers."""

    fail: Selection
    restore: Selection
    pairs: list[tuple[int, int]]


def read_probe(document: Any) -> Probe:
    try:
        probe = Probe.model_validate(document)
    except ValidationError as error:
        if not isinstance(document, dict):
            raise Refusal("bad_probe", "a probe is a JSON object.") from None
        if document.get("id") is not None and id_of(document) is None:
            raise Refusal(
                "bad_probe",
                f"id: should be an integer, or text of at most {LONGEST_ID} characters.",
            ) from None
        raise Refusal("bad_probe", explain(error, Probe, "field")) from None
    check_count(probe.fail.count() + probe.restore.count(), "elements")
    check_count(len(probe.pairs), "pairs")
    return probe


def id_of(document: Any) -> str | int | None:
    """Find the id of a probe, even of one that is otherwise wrong."""
    found = document.get("id") if isinstance(document, dict) else None
    return found if type(found) in (str, int) and len(str(found)) <= LONGEST_ID else None


def refusal(probe_id: str | int | None, error: Refusal) -> dict[str, Any]:
    return {"id": probe_id, "error": {"code": error.code, "message": str(error)}}


def resolve(inventory: Inventory, reports: Reports, probe: Probe) -> Question:
    fail, restore = probe.fail, probe.restore
    try:
        restored = _NOTHING
        if restore.count():
            named = inventory.select(restore.links, restore.nodes)
            members = reports.restored_by(map(inventory.group_name, restore.groups))
            restored = Selection(named.links | members.links, named.nodes | members.nodes)
        return Question(
            inventory.select(fail.links, fail.nodes, fail.groups),
            restored,
            [(inventory.node(u), inventory.node(v)) for u, v in probe.pairs],
        )
    except UnknownNameError as error:
        raise Refusal(code_of(error), str(error)) from None


def reply(inventory: Inventory, probe: Probe, verdict: Verdict) -> dict[str, Any]:
    limit = min(probe.limit, MOST_LISTED)
    cut_off = sorted(map(inventory.name, verdict.cut_off(max(limit, _IN_A_REASON))))
    safe = verdict.safe
    return {
        "id": probe.id,
        "safe": safe,
        "reasons": [] if safe else _reasons(inventory, probe, verdict, cut_off),
        "cut": not all(verdict.connected),
        "pairs": [
            {"between": list(pair), "connected": connected}
            for pair, connected in zip(probe.pairs, verdict.connected, strict=True)
        ],
        "components": verdict.components,
        "cut_off_count": verdict.cut_off_count,
        "cut_off": cut_off[:limit],
        "truncated": verdict.cut_off_count > limit,
        "services_lost": verdict.services_lost,
    }


def _reasons(inventory: Inventory, probe: Probe, verdict: Verdict, cut_off: list[str]) -> list[str]:
    reasons = []
    apart = [
        pair for pair, joined in zip(probe.pairs, verdict.connected, strict=True) if not joined
    ]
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
    if lost := verdict.services_lost:
        names = listing(lost, most=_IN_A_REASON)
        reasons.append(f"{counted(len(lost), 'service')} would be lost: {names}")
    if unknown := verdict.unknown:
        names = listing([*map(inventory.name, unknown[:_IN_A_REASON])], len(unknown))
        nodes = counted(len(unknown), "unreachable node")
        reasons.append(f"it touches {nodes}, whose true state nobody knows: {names}")
    return reasons
