"""The demo's output, for a person."""

import textwrap
import time

from rich.console import Console
from rich.text import Text

from cutwatch._base.wording import counted, listing, printable
from cutwatch._wire.demo import Change, Opening, Remark

_MOST_NAMED = 6
_SUBJECT_WIDTH = 30
_WIDEST = 100
_VERDICTS = {
    "safe": ("SAFE", "bold green"),
    "unsure": ("UNSURE", "bold yellow"),
    "unsafe": ("NOT SAFE", "bold red"),
}


def show_opening(out: Console, opening: Opening) -> None:
    size = f"{counted(opening['nodes'], 'node')} and {counted(opening['links'], 'link')}"
    out.print(f"cutwatch is watching {printable(opening['title'])}.", style="bold")
    out.print(f"It has {size}, seen from {listing(opening['vantage'])}.")
    _paragraph(out, opening["credit"], "", "dim")
    out.print()
    out.print(Text.assemble("  Live map  ", (opening["url"], "bold underline")))
    out.print(f"  Metrics   {opening['url']}metrics")
    out.print(f"  Broker    {opening['broker']}")
    out.print("\nPaste these in a second terminal:\n")
    for command in opening["commands"]:
        out.print(f"  {printable(command)}", style="cyan")
    out.print("\nFailures now come and go. Ctrl-C stops the demo.")


def show_change(out: Console, change: Change) -> None:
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


def show_remark(out: Console, remark: Remark) -> None:
    """Show a step of the tour: what it is about, or a question and the daemon's answer."""
    if "remark" in remark:
        out.print()
        _paragraph(out, remark["remark"], "", "bold")
    if "asked" in remark:
        reply = remark["reply"]
        verdict = _VERDICTS[reply["verdict"]]
        if "granted" in remark:
            verdict = ("GRANTED", "bold green") if remark["granted"] else ("REFUSED", "bold red")
        asked = f"{printable(remark['asked'])}: "
        out.print(Text.assemble((time.strftime("%H:%M:%S  "), "dim"), asked, verdict))
        for reason in reply["reasons"]:
            _paragraph(out, reason, " " * 10, "")
        if not reply["safe"]:
            out.print(f"{' ' * 10}On the map: {remark['url']}", style="cyan")


def _paragraph(out: Console, text: str, indent: str, style: str) -> None:
    width = min(out.width, _WIDEST) - len(indent)
    for line in textwrap.wrap(
        printable(text), width, break_long_words=False, break_on_hyphens=False
    ):
        out.print(indent + line, style=style)


def _effects(change: Change) -> list[Text]:
    effects = []
    if count := change["cut_off_count"]:
        names = listing(change["cut_off"], count, _MOST_NAMED)
        effects.append(Text(f"cuts off {counted(count, 'node')}: {names}", "bold red"))
    elif any(event["state"] == "down" for event in change["events"]):
        effects.append(Text("cuts nothing off", "dim"))
    if count := change["back_count"]:
        effects.append(Text(f"brings back {listing(change['back'], count, _MOST_NAMED)}", "green"))
    for changed, word, style in (
        (change["services_lost"], "lost", "red"),
        (change["services_back"], "back", "green"),
    ):
        if changed:
            services = "services" if len(changed) > 1 else "service"
            effects.append(Text(f"{services} {word}: {listing(changed)}", style))
    return effects
