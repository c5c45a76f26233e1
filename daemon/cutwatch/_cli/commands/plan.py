"""`cutwatch plan`: safe waves of maintenance."""

from typing import Annotated

import typer

from cutwatch._base.errors import InputError
from cutwatch._base.wording import counted
from cutwatch._cli import options
from cutwatch._cli.text.output import print_warnings
from cutwatch._cli.text.tables import NameList, print_csv, say, say_parts, say_prose
from cutwatch._wire.analyses import NamesByKind, PlanReply
from cutwatch._wire.probes import ProbeMessage

_REFUSALS = {
    "unsafe": ("Not safe even alone, and in no wave", "bold red"),
    "unsure": ("Unsure even alone, and in no wave", "bold yellow"),
}


def command(
    *,
    topology: options.TopologyPath = None,
    things: options.ThingFlags,
    between: Annotated[
        list[str] | None, options.pairs_option("--between", "U V", "Two nodes to keep connected.")
    ] = None,
    most_per_wave: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="The most to take out at once.")
    ] = None,
    keep: Annotated[
        float, options.keep_option("The share of its live links that a wave leaves each node.")
    ] = 0.5,
    trust: options.Trust = False,
    report: options.Report = None,
    flags: options.TopologyFlags,
    output: options.AnswerFlags,
) -> None:
    """Order maintenance into few waves, each of them safe in any order."""
    from cutwatch._analysis.plan import Plan
    from cutwatch._cli.asking import ask_of
    from cutwatch._cli.respondents import choose
    from cutwatch._cli.ticket import ticket_for

    if not things:
        raise InputError(
            "nothing to plan. Name it with --node, --port, --link, --link-id or --group."
        )
    respondent = choose(flags, topology, output.url, output.live)
    ticket = ticket_for(report, respondent)
    fail = things.document(respondent.plain_names)
    pairs = [list(pair) for pair in options.pairs(between)]
    rules: ProbeMessage = {"pairs": pairs, "keep": keep, "trust": trust}
    if flags.load_limit:
        rules["load_limit"] = flags.load_limit
    answer = ask_of(respondent, Plan.read({**fail, **rules, "most_per_wave": most_per_wave}))
    print_warnings(answer.reply.get("notes", ()))
    answer.show(output, as_text, as_csv)
    if ticket:
        ticket.write_plan(rules | {"fail": fail}, most_per_wave, answer.reply)


def as_text(answer: PlanReply) -> None:
    waves = answer["waves"]
    if len(waves) > 1:
        fewest = ", the fewest possible" if answer["fewest"] else ""
        say(f"{counted(len(waves), 'wave')}{fewest}. Bring each back before you start the next.")
    for number, wave in enumerate(waves, 1):
        say(f"Wave {number}", "bold")
        for kind, names in _by_kind(wave).items():
            if names:
                say_parts([f"{kind}s:", *NameList(names).parts()], indent=2)
    for verdict, heading in _REFUSALS.items():
        if rows := [row for row in answer["unsafe"] if row["verdict"] == verdict]:
            say(*heading)
        for row in rows:
            say_prose(f"{row['kind']} {row['name']}: {'; '.join(row['reasons'])}", indent=2)
    if later_gates := answer.get("checked", [])[1:]:
        say(f"Each wave passes the check of {' and of '.join(later_gates)} too.", "dim")


def _by_kind(wave: NamesByKind) -> dict[str, list[str]]:
    return {"node": wave["nodes"], "link": wave["links"], "group": wave["groups"]}


def as_csv(answer: PlanReply) -> None:
    rows = [
        [number, kind, name, 0, ""]
        for number, wave in enumerate(answer["waves"], 1)
        for kind, names in _by_kind(wave).items()
        for name in names
    ]
    rows += [
        [row["verdict"], row["kind"], row["name"], row["cut_off_count"], "; ".join(row["reasons"])]
        for row in answer["unsafe"]
    ]
    print_csv(["wave", "kind", "name", "cut_off_count", "reasons"], rows)
