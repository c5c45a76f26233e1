"""What all questions have in common."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Generic, Literal, Self, TypeVar

from pydantic import ConfigDict, Field, ValidationError

from cutwatch._base.errors import Refusal, code_of
from cutwatch._base.validation import Strict, explain
from cutwatch._config.load import LoadLimit
from cutwatch._wire.analyses import Noted
from cutwatch_core import UnknownNameError
from cutwatch_core._internal import Effort, Snapshot, has_rules, quote

Reply = TypeVar("Reply", bound=Mapping[str, object], covariant=True)
Pair = tuple[str, str]
Count = Annotated[int, Field(ge=1)]


class Question(Strict, Generic[Reply]):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    route: ClassVar[str]
    method: ClassVar[Literal["GET", "POST"]] = "POST"
    """With GET, the fields go in the query."""

    @classmethod
    def read(cls, document: Any) -> Self:
        if not isinstance(document, dict):
            raise Refusal("bad_request", "a question is a JSON object.")
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            raise Refusal("bad_request", explain(error, cls, "field")) from None

    @property
    def trusting(self) -> bool:
        """Whether to set aside gaps, and every doubt but claims."""
        return False

    def answer(self, snapshot: Snapshot, effort: Effort) -> Reply:
        """Do the work, in the caller's thread. A question that cannot be answered is refused."""
        try:
            return self._answer(snapshot, effort)
        except UnknownNameError as error:
            raise Refusal(code_of(error), str(error)) from None

    def _answer(self, snapshot: Snapshot, effort: Effort) -> Reply:
        raise NotImplementedError


class LoadQuestion(Question[Reply]):
    load_limit: LoadLimit | None = None

    def limited(self, snapshot: Snapshot) -> Snapshot:
        return replace(snapshot, load_limit=self.load_limit or snapshot.load_limit)


def physical_only(snapshot: Snapshot, what: str) -> Noted:
    """Say, where routing may refuse a path, that some part of an answer does not allow for that."""
    if not has_rules(snapshot.inventory):
        return {}
    return {"notes": [f"{what} only physical paths, and routing may not use them all"]}


def two_nodes(snapshot: Snapshot, pair: Pair) -> tuple[int, int]:
    u, v = map(snapshot.inventory.node, pair)
    if u == v:
        name = quote(snapshot.inventory.name(u))
        raise Refusal("bad_request", f"both ends are {name}. Name two different nodes.")
    return u, v
