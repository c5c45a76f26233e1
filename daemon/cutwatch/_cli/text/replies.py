"""A probe's reply, for a person."""

from rich.text import Text

from cutwatch._base.wording import counted, duration, listing, percent, printable
from cutwatch._wire.basics import Named, Names, by_kind
from cutwatch._wire.load import LinkLoad
from cutwatch._wire.probes import ProbeReply

from .output import console, print_warnings, print_wrapped

_IN_A_REASON = 10
_BUSIEST = 3
_GATES = {"path": "physical paths", "route": "routes", "load": "load"}
UNCONFIRMED = (
    "nothing confirms the network, so silence counts as health. "
    "Run `cutwatch poll`, or give a source max_age_seconds."
)


def things_in_words(fail: Names, most: int = _IN_A_REASON) -> str:
    """Name what a probe or a claim takes out.

    >>> things_in_words({"nodes": ["a", "b"], "links": [["c", "d"]], "groups": []})
    'nodes a, b; link c - d'
    """
    parts = []
    for kind, given in by_kind(fail):
        if names := [it if isinstance(it, str) else " - ".join(it) for it in given]:
            parts.append(f"{kind if len(names) > 1 else kind[:-1]} {listing(names, most=most)}")
    return "; ".join(parts)


def failed_in_words(thing: Named) -> str:
    """Name a thing, with the layer in which it failed.

    >>> failed_in_words({"kind": "link", "name": "a--b", "layer": "routing"})
    'link a--b (routing)'
    """
    layer = f" ({thing.get('layer')})" if "layer" in thing else ""
    return f"{thing['kind']} {thing['name']}{layer}"


def what_was_checked(reply: ProbeReply) -> str:
    """Name the gates that judged an answer, and the age of its evidence."""
    if "checked" not in reply:  # Version 0.1 does not say.
        return ""
    gates = listing([_GATES[gate] for gate in reply["checked"]])
    if "load" in reply["checked"]:
        hops = ", routed by hop count" if reply["load"]["routed_by"] == "hops" else ""
        gates += f" (from {reply['load']['basis']}{hops})"
    if reply["evidence_seconds"] is None:
        return f"Checked: {gates}."
    return f"Checked: {gates}, on reports up to {duration(reply['evidence_seconds'])} old."


def load_after(load: LinkLoad) -> str:
    """Give the range of a link's load.

    >>> load_after({"link": "a--b", "from": "a", "before": 0.2, "at_least": 0.3, "at_most": 0.5})
    '30% to 50%'
    """
    if load["at_most"] is None:
        return "not known"
    least, most = percent(load["at_least"]), percent(load["at_most"])
    return most if least == most else f"{least} to {most}"


def busiest_links(reply: ProbeReply) -> list[str]:
    return [
        f"{it['link']} out of {it['from']}, {percent(it['before'])} now, {load_after(it)} after"
        for it in (reply["load"]["links"] if "load" in reply else ())
    ]


def show_reply(
    reply: ProbeReply,
    taken_out: Names | None = None,
    *,
    live: bool,
    stderr: bool = False,
) -> None:
    out = console(stderr=stderr)
    base = f"the live network at sequence {reply['sequence']:,}" if live else "the intact network"
    if reply["safe"]:
        known = " that is judged" if reply.get("notes") else ""
        harm = "cut off or overloaded" if "load" in reply.get("checked", ()) else "cut off"
        words = f" on {base}: nothing{known} would be {harm}."
        out.print(Text.assemble(("SAFE", "bold green"), words))
    elif reply.get("verdict") == "unsure":
        out.print(Text.assemble(("UNSURE", "bold yellow"), f" on {base}, so not safe:"))
    else:
        out.print(Text.assemble(("NOT SAFE", "bold red"), f" on {base}:"))
    for reason in reply["reasons"]:
        print_wrapped(out, "  - ", printable(reason))
    for note in reply.get("notes", ()):
        print_wrapped(out, "  - ", printable(note), "yellow")
    if checked := what_was_checked(reply):
        out.print(checked, style="dim")
    if busiest := busiest_links(reply)[:_BUSIEST]:
        print_wrapped(out, "Busiest: ", printable("; ".join(busiest)), "dim")
    if taken_out:
        out.print(f"Taken out: {things_in_words(taken_out)}", style="dim")
    by = " by a physical path" if "route" in reply.get("checked", ()) else ""
    for pair in reply["pairs"]:
        if pair["connected"]:
            u, v = map(printable, pair["between"])
            out.print(f"{u} and {v} would stay connected{by}.")
    if len(reply["cut_off"]) > _IN_A_REASON:
        names = listing(reply["cut_off"], reply["cut_off_count"], most=len(reply["cut_off"]))
        out.print(f"\nThe {counted(reply['cut_off_count'], 'node')} cut off:", style="bold")
        print_wrapped(out, "", names)
    said = "\n".join(reply["reasons"])
    print_warnings(warning for warning in reply.get("warnings", ()) if warning not in said)
    if live and reply.get("confirmed") is False:
        print_wrapped(console(stderr=True), "note: ", UNCONFIRMED, "dim")
