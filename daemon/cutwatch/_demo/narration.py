"""The demo's output, for a person."""

import time
from typing import Any

from rich.console import Console
from rich.text import Text

from .._base.wording import counted, listing, printable

_MOST_NAMED = 6
_SUBJECT_WIDTH = 30


def show_opening(out: Console, opening: dict[str, Any]) -> None:
    size = f"{counted(opening['nodes'], 'node')} and {counted(opening['links'], 'link')}"
    out.print(f"cutwatch is watching {printable(opening['title'])}.", style="bold")
    out.print(f"It has {size}, seen from {listing(opening['vantage'])}.")
    out.print(opening["credit"], style="dim")
    out.print()
    out.print(Text.assemble("  Live map  ", (opening["url"], "bold underline")))
    out.print(f"  Metrics   {opening['url']}metrics")
    out.print(f"  Broker    {opening['broker']}")
    out.print("\nPaste these in a second terminal:\n")
    for command in opening["commands"]:
        out.print(f"  {printable(command)}", style="cyan")
    out.print("\nFailures now come and go. Ctrl-C stops the demo.\n")


def show_change(out: Console, change: dict[str, Any]) -> None:
    lines = []
    for event in change["events"]:
        (kind, name), (_, state) = event.items()
        lines.append(
            Text.assemble(
                (time.strftime("%H:%M:%S  "), "dim"),
                (f"{state:<6}", "bold red" if state == "down" else "bold green"),
                f"{kind} {printable(name)}".ljust(_SUBJECT_WIDTH) + "  ",
            )
        )
    lines[-1] += Text("; ").join(_effects(change))
    for line in lines:
        line.rstrip()
        out.print(line)


def _effects(change: dict[str, Any]) -> list[Text]:
    effects = []
    if count := change["cut_off_count"]:
        names = listing(change["cut_off"], count, _MOST_NAMED)
        effects.append(Text(f"cuts off {counted(count, 'node')}: {names}", "bold red"))
    elif any(event["state"] == "down" for event in change["events"]):
        effects.append(Text("cuts nothing off", "dim"))
    if count := change["back_count"]:
        effects.append(Text(f"brings back {listing(change['back'], count, _MOST_NAMED)}", "green"))
    for key, word, style in (("services_lost", "lost", "red"), ("services_back", "back", "green")):
        if names := change[key]:
            effects.append(Text(f"service{'s' * (len(names) > 1)} {word}: {listing(names)}", style))
    return effects
