"""The client."""

import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from cutwatch._wire.basics import Names
from cutwatch._wire.claims import CheckedClaim, ClaimMessage, GrantedClaim, ReleasedClaim, is_held
from cutwatch._wire.probes import ProbeMessage, ProbeReply

from ._routes import ClientError, Routes
from ._waiting import keep_asking, keep_telling, may_go_ahead, user_name

Link = str | Sequence[str]
"""A link's id, or two nodes, which stand for every link between them."""


class ClaimRefused(ClientError):
    """The work is not safe. `reply` has the verdict and the reasons."""

    def __init__(self, reply: CheckedClaim) -> None:
        reasons = "; ".join(reply["reasons"])
        super().__init__("refused", f"the claim is refused as {reply['verdict']}: {reasons}.")
        self.reply = reply


class Client:
    """A running daemon. Any trouble with it is a `ClientError`."""

    def __init__(self, url: str, *, token: str | None = None, timeout: float = 120) -> None:
        """Only claims need the `token`."""
        token = token.strip() if token else None
        if token and not (token.isascii() and token.isprintable()):
            raise ClientError("bad_token", "a token is one line of plain ASCII.")
        self._routes = Routes(url, token, timeout)

    def what_if(
        self,
        *,
        nodes: Iterable[str] = (),
        links: Iterable[Link] = (),
        groups: Iterable[str] = (),
        between: Iterable[Sequence[str]] = (),
        keep: float = 0,
        load_limit: float | None = None,
    ) -> ProbeReply:
        """Ask what taking these out would do to the live network. Look at the reply's `safe`."""
        fail, pairs = _names(nodes, links, groups), list(map(_pair, between))
        if not (pairs or any(fail.values())):
            raise ClientError("bad_probe", "name at least one node, link, group or pair.")
        probe: ProbeMessage = {"fail": fail, "pairs": pairs, "keep": keep}
        if load_limit is not None:
            probe["load_limit"] = load_limit
        return self._routes.probe(probe)

    @contextmanager
    def claim(
        self,
        *,
        seconds: float,
        nodes: Iterable[str] = (),
        links: Iterable[Link] = (),
        groups: Iterable[str] = (),
        why: str = "",
        owner: str | None = None,
        id: str | None = None,
        keep: float = 0,
        load_limit: float | None = None,
        wait: float = 0,
        fresh: bool = True,
    ) -> Iterator[GrantedClaim]:
        """Hold a claim while the block runs, or raise `ClaimRefused` after `wait` seconds.

        When the block ends, the claim ends once its things are back. If the block raises, the
        claim stands.
        """
        block = secrets.token_hex(4)
        wanted: ClaimMessage = {
            "id": secrets.token_hex(4) if id is None else id,
            "fail": _names(nodes, links, groups),
            "seconds": seconds,
            "why": why,
            "owner": user_name() if owner is None else owner,
            "keep": keep,
            "command": block,
        }
        if load_limit is not None:
            wanted["load_limit"] = load_limit
        routes = self._routes
        reply = keep_asking(routes, lambda: wanted, fresh=fresh, patience=wait)
        if not (is_held(reply) and may_go_ahead(reply)):
            raise ClaimRefused(reply)
        try:
            yield reply
        except BaseException:
            with suppress(ClientError):  # It must not hide the block's own error.
                routes.finish_command(wanted["id"], block)
            raise
        keep_telling(lambda: routes.release(wanted["id"], when_back=True))
        keep_telling(lambda: routes.finish_command(wanted["id"], block))

    def release(self, id: str, *, when_back: bool = False) -> ReleasedClaim:
        """End a claim now, or once its things are up and have settled."""
        return self._routes.release(id, when_back=when_back)


def _pair(nodes: Sequence[str]) -> list[str]:
    if isinstance(nodes, str):
        raise TypeError('between is a list of pairs, such as [("noc", "dc1")].')
    return list(nodes)


def _names(nodes: Iterable[str], links: Iterable[Link], groups: Iterable[str]) -> Names:
    if any(isinstance(names, str) for names in (nodes, links, groups)):
        raise TypeError("nodes, links and groups are lists, even of one name.")
    return {
        "nodes": list(nodes),
        "links": [link if isinstance(link, str) else list(link) for link in links],
        "groups": list(groups),
    }
