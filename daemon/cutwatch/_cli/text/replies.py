"""A probe's reply, for a person."""

from rich.text import Text

from cutwatch._base.wording import counted, listing, printable
from cutwatch._wire.basics import Names, by_kind
from cutwatch._wire.probes import ProbeReply

from .output import console, print_warnings, print_wrapped

_IN_A_REASON = 10
UNCONFIRMED = (
    "nothing confirms the network, so silence counts as health. "
    "Run `cutwatch poll`, or give a source max_age_seconds."
)


def things_in_words(fail: Names) -> str:
    """Name what a probe or a claim takes out.

    >>> things_in_words({"nodes": ["a", "b"], "links": [["c", "d"]], "groups": []})
    'nodes a, b; link c - d'
    """
    parts = []
    for kind, given in by_kind(fail):
        if names := [it if isinstance(it, str) else " - ".join(it) for it in given]:
            parts.append(f"{kind if len(names) > 1 else kind[:-1]} {listing(names)}")
    return "; ".join(parts)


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
        out.print(Text.assemble(("SAFE", "bold green"), f" on {base}: nothing would be cut off."))
    elif reply.get("verdict") == "unsure":
        out.print(Text.assemble(("UNSURE", "bold yellow"), f" on {base}, so not safe:"))
    else:
        out.print(Text.assemble(("NOT SAFE", "bold red"), f" on {base}:"))
    for reason in reply["reasons"]:
        print_wrapped(out, "  - ", printable(reason))
    if taken_out:
        out.print(f"Taken out: {things_in_words(taken_out)}", style="dim")
    for pair in reply["pairs"]:
        if pair["connected"]:
            u, v = map(printable, pair["between"])
            out.print(f"{u} and {v} would stay connected.")
    if len(reply["cut_off"]) > _IN_A_REASON:
        names = listing(reply["cut_off"], reply["cut_off_count"], most=len(reply["cut_off"]))
        out.print(f"\nThe {counted(reply['cut_off_count'], 'node')} cut off:", style="bold")
        print_wrapped(out, "", names)
    said = "\n".join(reply["reasons"])
    print_warnings(warning for warning in reply.get("warnings", ()) if warning not in said)
    if live and reply.get("confirmed") is False:
        print_wrapped(console(stderr=True), "note: ", UNCONFIRMED, "dim")
