"""Showing a plan."""

from ..._analysis.question import Json
from ..._wording import counted
from .tables import print_csv, say, say_sequence

_KINDS = ("node", "link", "group")


def as_text(answer: Json) -> None:
    say_sequence(answer)
    waves = answer["waves"]
    if len(waves) > 1:
        fewest = ", the fewest possible" if answer["fewest"] else ""
        say(f"{counted(len(waves), 'wave')}{fewest}. Bring each back before you start the next.")
    for number, wave in enumerate(waves, 1):
        say(f"Wave {number}", "bold")
        for kind in _KINDS:
            if names := wave[f"{kind}s"]:
                say(f"  {kind}s: {', '.join(names)}")
    if answer["unsafe"]:
        say("Not safe even alone, and in no wave", "bold red")
    for row in answer["unsafe"]:
        say(f"  {row['kind']} {row['name']}: {'; '.join(row['reasons'])}")


def as_csv(answer: Json) -> None:
    rows = [
        [number, kind, name, 0, ""]
        for number, wave in enumerate(answer["waves"], 1)
        for kind in _KINDS
        for name in wave[f"{kind}s"]
    ]
    rows += [
        ["unsafe", row["kind"], row["name"], row["cut_off_count"], "; ".join(row["reasons"])]
        for row in answer["unsafe"]
    ]
    print_csv(["wave", "kind", "name", "cut_off_count", "reasons"], rows)
