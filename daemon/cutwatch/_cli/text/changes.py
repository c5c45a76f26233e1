"""What `discover` or `pull` has changed in a topology, for a person."""

from cutwatch._base.wording import counted, printable
from cutwatch._wire.discovery import NodesAndLinks, PullReply

from .output import console

_MOST_LISTED = 50


def show_size(result: PullReply, *, dry_run: bool) -> None:
    done = "Wrote" if result["written"] else "No change to"
    console().print(
        f"{'Would write' if dry_run else done} {printable(result['out'])}: "
        f"{counted(result['nodes'], 'node')} ({counted(result['endpoints'], 'endpoint')}), "
        f"{counted(result['links'], 'link')}, "
        f"{counted(result['single_points_of_failure']['count'], 'single point')} of failure."
    )


def show_changes(result: PullReply) -> None:
    weak = result["single_points_of_failure"]
    show_section("Added", each_named(result["added"]))
    show_section("Changed", result["changed"])
    show_section("Removed", each_named(result["removed"]))
    show_section("New single points of failure", weak["new"])
    show_section("No longer single points of failure", weak["gone"])


def each_named(found: NodesAndLinks) -> list[str]:
    return [f"node {name}" for name in found["nodes"]] + [f"link {it}" for it in found["links"]]


def show_section(title: str, lines: list[str]) -> None:
    out = console()
    if lines:
        out.print(f"\n{title}:", style="bold")
    for line in lines[:_MOST_LISTED]:
        out.print(f"  {printable(line)}")
    if len(lines) > _MOST_LISTED:
        out.print(f"  and {len(lines) - _MOST_LISTED:,} more, which --json lists")
