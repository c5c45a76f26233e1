"""What each link carries, and what the worst single failure would put on it."""

import numpy as np

from cutwatch._base.errors import Refusal
from cutwatch._monitor.load_replies import link_and_sender, link_load
from cutwatch._wire.analyses import LinkAtWorst, LoadReply, Overloads
from cutwatch_core._internal import Effort, Snapshot, TooLargeError, known, risk

from .naming import Namer
from .question import LoadQuestion

_FULL = 1.0


class Load(LoadQuestion[LoadReply]):
    route = "/api/v1/load"

    def _answer(self, snapshot: Snapshot, effort: Effort) -> LoadReply:
        if not snapshot.traffic:
            advice = "Give --demands FILE, or ask a daemon that is told of load."
            raise Refusal("bad_request", f"nothing is known of the traffic. {advice}")
        try:
            return load_of(self.limited(snapshot), effort)
        except TooLargeError as error:
            raise Refusal("bad_request", f"the network is too large: {error}.") from None


def load_of(snapshot: Snapshot, effort: Effort) -> LoadReply:
    inventory, namer = snapshot.inventory, Namer(snapshot.inventory, effort)
    limit = snapshot.load_limit or _FULL
    found = risk.overloads.sweep(snapshot, limit, effort)
    gate = found.gate
    loads = gate.loads()
    shares, worst_shares = loads / gate.speeds, found.worst / gate.speeds

    def row(port: int) -> LinkAtWorst:
        link, sender = link_and_sender(inventory, port)
        element = int(found.worst_element[port])
        return {
            "link": link,
            "from": sender,
            "bps": known(loads[port]),
            "share": known(shares[port]),
            "worst_bps": known(found.worst[port]),
            "worst_share": known(worst_shares[port]),
            "worst_failure": namer.describe(element) if element >= 0 else None,
        }

    keys = [-np.nan_to_num(it, posinf=0) for it in (found.worst, shares, worst_shares)]
    return {
        "basis": gate.basis,
        "routed_by": gate.routed_by,
        "limit": limit,
        "links": effort.each("Links", row, np.lexsort(keys).tolist()),
        "overloads": [
            {**namer.describe(element), "verdict": word, "fullest": link_load(inventory, fullest)}
            for element, word, fullest in found.overloads
        ],
        "overloads_count": len(found.overloads),
        "load_undecided": found.undecided,
    }


def load_if_known(snapshot: Snapshot, effort: Effort) -> LoadReply | None:
    """Give None if nothing is known of the traffic, or the network is too large."""
    try:
        return load_of(snapshot, effort) if snapshot.traffic else None
    except TooLargeError:
        return None


def overloads_in(load: LoadReply, most: int) -> Overloads:
    return {
        "overloads": load["overloads"][:most],
        "overloads_count": load["overloads_count"],
        "load_undecided": load["load_undecided"],
    }
