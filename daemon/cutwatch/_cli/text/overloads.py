"""The failures that would overload a link, as `risks` and `load` print them."""

from cutwatch._base.wording import counted, percent
from cutwatch._wire.analyses import Overload, Overloads

from .tables import Cell, print_table, say, say_prose


def say_overloads(answer: Overloads, most: int | None = None) -> None:
    count, rows = answer["overloads_count"], answer["overloads"][:most]
    say(f"Single failures that may overload a link: {f'{count:,}' if count else 'none'}.")
    print_table(["kind", "name", "fills", "from", "to"], [_row(row) for row in rows])
    if count > len(rows):
        say(f"  and {count - len(rows):,} more. Raise --limit, or use --json.", "yellow")
    if undecided := answer["load_undecided"]:
        failures = counted(undecided, "failure")
        say_prose(f"Unsure: {failures} cannot be judged. what-if says what each lacks.", "yellow")


def _row(row: Overload) -> list[Cell]:
    fullest = row["fullest"]
    least, most = percent(fullest["at_least"]), percent(fullest["at_most"])
    share = most if least == most else f"between {least} and {most}"
    return [row["kind"], row["name"], fullest["link"], fullest["from"], share]
