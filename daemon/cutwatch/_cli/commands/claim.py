"""`cutwatch claim`: check and reserve in one step, and perhaps then run a command."""

import secrets
import shutil
import time
from pathlib import Path
from typing import Annotated, Any

import typer

from cutwatch._base.errors import InputError
from cutwatch._base.times import read_time
from cutwatch._cli import options
from cutwatch._cli.durations import read_duration
from cutwatch._wire.claims import CheckedClaim, ClaimMessage, is_held


def _text(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


def command(
    *,
    work: Annotated[
        list[str] | None,
        typer.Argument(metavar="[-- COMMAND]", help="Run this if the claim is granted."),
    ] = None,
    things: options.ThingFlags,
    length: Annotated[str, _text("--for", "TIME", "How long, such as 30m or 4h.")] = "30m",
    at: Annotated[str | None, _text("--at", "WHEN", "The start: 2027-01-09T02:00Z.")] = None,
    why: Annotated[str, _text("--why", "TEXT", "The reason, such as a ticket.")] = "",
    owner: Annotated[str | None, _text("--owner", "NAME", "By default, your user name.")] = None,
    claim_id: Annotated[str | None, _text("--id", "ID", "The same id is the same claim.")] = None,
    wait: Annotated[str | None, _text("--wait", "TIME", "Go on trying for this long.")] = None,
    keep: Annotated[
        float, options.keep_option("The share of its live links that each node must be left.")
    ] = 0,
    load_limit: options.LoadLimit = None,
    trust: options.Trust = False,
    no_fresh: Annotated[
        bool, typer.Option("--no-fresh", help="Do not wait for reports that are newer than this.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Record work that will happen, even if it is not safe.")
    ] = False,
    release_on_exit: Annotated[
        bool, typer.Option("--release-on-exit", help="Release it if the command succeeds.")
    ] = False,
    notice: Annotated[
        list[Path] | None, _text("--notice", "FILE", "Record a carrier's maintenance notice.")
    ] = None,
    report: options.Report = None,
    url: options.DaemonUrl = None,
    live: Annotated[bool, typer.Option("--live", hidden=True)] = True,
    token_file: options.TokenFile = None,
    config: options.ConfigPath = None,
    as_json: options.AsJson = False,
) -> None:
    """Reserve things for maintenance, if that is safe. The exit status is 1 if it is not."""
    from cutwatch._cli import remote
    from cutwatch._cli.respondents import RunningDaemon
    from cutwatch._cli.text.output import console
    from cutwatch._cli.ticket import ticket_for
    from cutwatch.client._waiting import keep_asking, may_go_ahead, user_name

    if notice and (things or work or at or claim_id):
        raise InputError("a notice says what and when, so it takes no things, time, id or command.")
    if notice and report:
        raise InputError("--report records one claim, and a notice may make several.")
    if not (things or notice):
        raise InputError("name what to claim, with --node, --port, --link, --link-id or --group.")
    if release_on_exit and not work:
        raise InputError("--release-on-exit needs a command, after --.")
    if work and not shutil.which(work[0]):
        raise InputError(f"cannot run {work[0]!r}: there is no such command. Nothing is claimed.")
    request: ClaimMessage = {
        "id": secrets.token_hex(4) if claim_id is None else claim_id,
        "seconds": read_duration(length, "--for"),
        "start": None if at is None else _start(at, bool(work)),
        "owner": user_name() if owner is None else owner,
        "why": why,
        "keep": keep,
        "trust": trust,
        "force": force,
        "until_back": bool(work),
    }
    if load_limit:
        request["load_limit"] = load_limit
    patience = 0 if wait is None else read_duration(wait, "--wait")
    url = remote.local_url(config) if url is None else url
    daemon = remote.daemon_to_change(url, config, token_file)
    if notice:
        from cutwatch._cli.claiming.notice_claims import record_notices

        record_notices(notice, daemon, as_json)
        return

    start = request["start"]
    starts_now = not isinstance(start, float) or start <= time.time()
    wants_fresh = starts_now and not (no_fresh or trust or force)
    if work:
        request["command"] = secrets.token_hex(4)
    ticket = ticket_for(report, RunningDaemon(url))

    def named_afresh() -> ClaimMessage:
        request["fail"] = things.document(daemon.plain_names)
        return request.copy()

    reply = keep_asking(
        daemon,
        named_afresh,
        fresh=wants_fresh,
        patience=patience,
        tell=lambda obstacle: console(stderr=True).print(f"waiting: {obstacle}", style="dim"),
    )
    _show(reply, as_json, beside_a_command=bool(work))
    if ticket:
        ticket.write_claim(request, reply)
    if not may_go_ahead(reply):
        raise typer.Exit(1)
    if work:
        from cutwatch._cli.claiming.work import run_under_claim

        # Version 0.1 knows nothing of running commands.
        name = request["command"] if "running" in reply else None
        run_under_claim(work, daemon, request["id"], name, release_on_exit=release_on_exit)


def _start(text: str, has_command: bool) -> float:
    try:
        start = read_time(text)
    except ValueError as error:
        raise InputError(f"--at {error}.") from None
    if has_command and start > time.time():
        raise InputError("a command runs now, so its claim cannot start later. Leave out --at.")
    return start


def _show(reply: CheckedClaim, as_json: bool, *, beside_a_command: bool) -> None:
    """A command that runs has standard output to itself."""
    from cutwatch._cli.text.claims import show_claim
    from cutwatch._cli.text.output import console, print_json
    from cutwatch._cli.text.replies import show_reply
    from cutwatch.client._waiting import may_go_ahead

    if as_json:
        print_json(reply)
        return
    stderr = beside_a_command and may_go_ahead(reply)
    out = console(stderr=stderr)
    show_reply(reply, live=True, stderr=stderr)
    if is_held(reply):
        heading = "Granted claim" if may_go_ahead(reply) else "Still holding claim"
        show_claim(
            out, reply, heading, clashes=reply["clashes"], shared_with=reply.get("shared_with", ())
        )
        return
    for other in reply["clashes"][:5]:
        show_claim(out, other, "In the way is claim")
    unrun = ", and the command is not run" if beside_a_command else ""
    out.print(f"REFUSED: nothing is claimed{unrun}.", style="bold red")
