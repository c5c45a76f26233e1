"""A probe's reply, for a person."""

from typing import Any

from rich.text import Text

from .._base.wording import counted, listing, printable
from .output import console, print_warnings

_IN_A_REASON = 10


def show_reply(reply: dict[str, Any], *, live: bool) -> None:
    out = console()
    base = f"the live network at sequence {reply['sequence']:,}" if live else "the intact network"
    if reply["safe"]:
        out.print(Text.assemble(("SAFE", "bold green"), f" on {base}: nothing would be cut off."))
    else:
        out.print(Text.assemble(("NOT SAFE", "bold red"), f" on {base}:"))
    for reason in reply["reasons"]:
        out.print(f"  - {reason}")
    for pair in reply["pairs"]:
        if pair["connected"]:
            u, v = map(printable, pair["between"])
            out.print(f"{u} and {v} would stay connected.")
    if len(reply["cut_off"]) > _IN_A_REASON:
        names = listing(reply["cut_off"], reply["cut_off_count"], most=len(reply["cut_off"]))
        out.print(f"\nThe {counted(reply['cut_off_count'], 'node')} cut off:", style="bold")
        out.print(names)
    print_warnings(reply.get("warnings", ()))
