"""The tokens that may change things over HTTP, and what each may do."""

import hmac
import re
import tomllib
from collections.abc import Mapping
from typing import Annotated, Literal, NamedTuple, get_args

from pydantic import Field, ValidationError

from cutwatch._base.errors import InputError
from cutwatch._base.secrets import read_secret
from cutwatch._base.validation import Strict
from cutwatch_core._internal import quote

from .settings import HttpConfig

Right = Literal["events", "claims", "admin"]

_SHAPE = (
    'Each is a [[token]] table with a name, a token, and rights: any of "events", "claims" and '
    '"admin".'
)


class Bearer(NamedTuple):
    name: str | None
    """None for that of `http.token_file`."""
    rights: frozenset[Right]


class _Entry(Strict):
    name: Annotated[str, Field(min_length=1, max_length=200)]
    token: Annotated[str, Field(pattern=r"^[!-~]+$")]
    rights: list[Right]


class _File(Strict):
    version: Literal[1] = 1
    token: list[_Entry] = Field(default_factory=list)


class Tokens:
    def __init__(self, bearers: Mapping[str, Bearer]) -> None:
        self._bearers = bearers

    def __bool__(self) -> bool:
        return bool(self._bearers)

    def any_has(self, right: Right) -> bool:
        return any(right in bearer.rights for bearer in self._bearers.values())

    def bearer_of(self, offered: str) -> Bearer | None:
        """It takes as long whichever token matches."""
        given = offered.strip().encode(errors="replace")
        matches = [
            bearer
            for token, bearer in self._bearers.items()
            if hmac.compare_digest(given, token.encode())
        ]
        return matches[0] if matches else None


def read_tokens(settings: HttpConfig) -> Tokens:
    bearers: dict[str, Bearer] = {}
    if token := read_secret(settings.token_file, "http.token_file"):
        bearers[token.strip()] = Bearer(None, frozenset(get_args(Right)))
    place = f"http.tokens_file: {settings.tokens_file}"
    for entry in _entries(read_secret(settings.tokens_file, "http.tokens_file") or "", place):
        if entry.token in bearers:
            raise InputError(f"{place}: {quote(entry.name)} has the same token as another.")
        bearers[entry.token] = Bearer(entry.name, frozenset(entry.rights))
    return Tokens(bearers)


def _entries(text: str, place: str) -> list[_Entry]:
    """No error quotes the file, since any word in it may be a token."""
    try:
        return _File.model_validate(tomllib.loads(text)).token
    except ValidationError as error:
        path = error.errors()[0]["loc"]
        number = f"token {path[1] + 1}" if path[1:] and isinstance(path[1], int) else "it"
        key = f" in its {path[2]}" if path[2:] and path[2] in _Entry.model_fields else ""
        raise InputError(f"{place}: {number} is wrong{key}. {_SHAPE}") from None
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line \d+", str(error))
        where = f", {line[0]}" if line else ""
        raise InputError(f"{place}: this is not valid TOML{where}. {_SHAPE}") from None
