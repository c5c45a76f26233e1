"""The load gate's finding, in names and in words. `Assessor.assess_load` holds the logic."""

from collections.abc import Iterator

from cutwatch._base.wording import counted, listing, percent, printable
from cutwatch._names.ports import link_and_end
from cutwatch._wire.load import LinkLoad, ProbeLoad
from cutwatch._wire.probes import Judgement
from cutwatch_core._internal import Inventory, LoadVerdict, Missing, PortLoad

NO_LOAD = "a load limit is set, but there are no demands or reports of load, so it is not checked"

_IN_A_REASON = 3

_LACKS = {
    "speed": "the speed of {} is not known; give it a speed in the topology",
    "slower": "{} is reported to be slower than the topology says, and the traffic may not fit "
    "at that speed; check the port",
    "metric": "the metric of {} is not known; give it one in the topology",
    "counter": "the load on {} is not reported",
    "expired": "the report of the load on {} has expired",
    "restored": "something that is down may be back by then, and no counter tells of its traffic",
    "unmeasured": "a failure or a repair nearby is newer than some counters; wait for the next",
    "tie_break": "where the traffic goes depends on BGP's choice among routes",
    "any_path": "too much is asked about, claimed or in doubt to tell where the traffic goes",
    "too_large": "its load was not checked, as the network is past the limit on size",
}


def load_reply(inventory: Inventory, found: LoadVerdict) -> ProbeLoad:
    """Give a reply's `load`."""
    return {
        "basis": found.basis,
        "routed_by": found.routed_by,
        "limit": found.limit,
        "links": [link_load(inventory, load) for load in found.busiest],
    }


def judge_load(reply: Judgement, inventory: Inventory, found: LoadVerdict) -> None:
    """Add the gate's verdict and reasons to a reply, whose doubts should hold `found.doubts`."""
    if found.limit is None:
        return
    reply["checked"].append("load")
    if found.verdict == "safe" or (found.verdict, reply["verdict"]) == ("unsure", "unsafe"):
        return
    if (found.verdict, reply["verdict"]) == ("unsafe", "unsure"):
        reply["reasons"], reply["doubts"] = [], []
    reply["safe"], reply["verdict"] = False, found.verdict
    reply["reasons"] += load_reasons(inventory, found)


def load_reasons(inventory: Inventory, found: LoadVerdict) -> list[str]:
    """Say why the traffic does not fit, or may not."""
    reasons = [*_overloads(inventory, found), *(_lack(inventory, it) for it in found.missing)]
    if any(found.part):
        links, nodes = map(sorted, found.part)
        names = listing([*map(inventory.name, nodes), *map(inventory.link_id, links)])
        reasons = [f"with only {names} down, {reason}" for reason in reasons]
    if found.doubts or found.others:
        cause = "the other work" if found.others else "what is in doubt"
        reasons = [f"together with {cause}, {reason}" for reason in reasons]
    return reasons


def link_load(inventory: Inventory, load: PortLoad) -> LinkLoad:
    link, node = link_and_sender(inventory, load.port)
    return {
        "link": link,
        "from": node,
        "before": load.before,
        "at_least": load.at_least,
        "at_most": load.at_most,
    }


def link_and_sender(inventory: Inventory, port: int) -> tuple[str, str]:
    link, end = link_and_end(port)
    return inventory.link_id(link), inventory.name(inventory.graph.ends_of(link)[end])


def _overloads(inventory: Inventory, found: LoadVerdict) -> Iterator[str]:
    for load in found.over[:_IN_A_REASON]:
        if found.verdict == "unsure":
            rise = f"could go from {percent(load.before)} to {percent(load.at_most)}"
        else:
            at_least = "at least " if found.basis == "counters" else ""
            rise = f"would go from {percent(load.before)} to {at_least}{percent(load.at_least)}"
        port = _port_in_words(inventory, load.port)
        yield f"the load on {port} {rise} of its speed, over the limit of {percent(found.limit)}"
    if len(found.over) > _IN_A_REASON:
        yield f"at least {counted(len(found.over) - _IN_A_REASON, 'more link')} may be overloaded"


def _lack(inventory: Inventory, missing: Missing) -> str:
    some = missing.numbers[:_IN_A_REASON]
    if missing.what in ("counter", "expired"):
        names = [_port_in_words(inventory, port) for port in some]
    else:
        names = [inventory.link_id(link) for link in some]
    return _LACKS[missing.what].format(listing(names, len(missing.numbers)))


def _port_in_words(inventory: Inventory, port: int) -> str:
    return printable("{} (out of {})".format(*link_and_sender(inventory, port)))
