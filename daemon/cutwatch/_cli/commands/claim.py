"""`cutwatch claim`: check and reserve in one step, and perhaps then run a command."""

import getpass
import random
import secrets
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from cutwatch._base.errors import InputError, Refusal
from cutwatch._base.times import read_time
from cutwatch._cli import options
from cutwatch._cli.durations import read_duration
from cutwatch._wire.claims import CheckedClaim, ClaimMessage, is_held

_WORTH_WAITING_FOR = ("not_ready", "no_daemon", "busy")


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
    trust: options.Trust = False,
    force: Annotated[
        bool, typer.Option("--force", help="Record work that will happen, even if it is not safe.")
    ] = False,
    release_on_exit: Annotated[
        bool, typer.Option("--release-on-exit", help="Release it if the command succeeds.")
    ] = False,
    notice: Annotated[
        list[Path] | None, _text("--notice", "FILE", "Record a carrier's maintenance notice.")
    ] = None,
    url: options.DaemonUrl = None,
    live: Annotated[bool, typer.Option("--live", hidden=True)] = True,
    token_file: options.TokenFile = None,
    config: options.ConfigPath = None,
    as_json: options.AsJson = False,
) -> None:
    """Reserve things for maintenance, if that is safe. The exit status is 1 if it is not."""
    from cutwatch._cli import remote
    from cutwatch._cli.claiming import work as claimed_work

    if notice and (things or work or at or claim_id):
        raise InputError("a notice says what and when, so it takes no things, time, id or command.")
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
        "owner": _user() if owner is None else owner,
        "why": why,
        "keep": keep,
        "trust": trust,
        "force": force,
        "until_back": bool(work),
    }
    patience = 0 if wait is None else read_duration(wait, "--wait")
    url = remote.local_url(config) if url is None else url
    token = remote.write_token(token_file, config)
    if notice:
        from cutwatch._cli.claiming.notice_claims import record_notices

        record_notices(notice, url, token, as_json)
        return

    def ask() -> CheckedClaim:
        fail = things.document(partial(remote.plain_names, url))
        body = request | {"fail": fail}
        return cast(
            CheckedClaim, remote.ask(url, "/api/v1/claims", body, expect="verdict", token=token)
        )

    reply = _keep_asking(ask, time.monotonic() + patience)
    _show(reply, as_json, beside_a_command=bool(work))
    if not _may_go_ahead(reply):
        raise typer.Exit(1)
    if work and release_on_exit:
        release = partial(remote.release, url, request["id"], token)
        raise typer.Exit(claimed_work.run_and_release(work, release))
    if work:
        claimed_work.become(work)


def _start(text: str, has_command: bool) -> float:
    try:
        start = read_time(text)
    except ValueError as error:
        raise InputError(f"--at {error}.") from None
    if has_command and start > time.time():
        raise InputError("a command runs now, so its claim cannot start later. Leave out --at.")
    return start


def _user() -> str:
    with suppress(KeyError, OSError):
        return getpass.getuser()
    return ""


def _may_go_ahead(reply: CheckedClaim) -> bool:
    """A claim that is asked for again still stands, but the network may have changed since."""
    return is_held(reply) and (reply["safe"] is True or reply["force"] is True)


def _keep_asking(ask: Callable[[], CheckedClaim], deadline: float) -> CheckedClaim:
    from cutwatch._cli.text.output import console

    said = None
    while True:
        try:
            reply = ask()
            if _may_go_ahead(reply) or time.monotonic() >= deadline:
                return reply
            obstacle = reply["reasons"][0]
        except Refusal as error:
            if error.code not in _WORTH_WAITING_FOR or time.monotonic() >= deadline:
                raise
            obstacle = str(error)
        if obstacle != said:
            console(stderr=True).print(f"waiting: {obstacle}", style="dim")
            said = obstacle
        time.sleep(max(0, min(random.uniform(0.5, 1), deadline - time.monotonic())))


def _show(reply: CheckedClaim, as_json: bool, *, beside_a_command: bool) -> None:
    """A command that runs has standard output to itself."""
    from cutwatch._cli.text.claims import show_claim
    from cutwatch._cli.text.output import console, print_json
    from cutwatch._cli.text.replies import show_reply

    if as_json:
        print_json(reply)
        return
    stderr = beside_a_command and _may_go_ahead(reply)
    out = console(stderr=stderr)
    show_reply(reply, live=True, stderr=stderr)
    if is_held(reply):
        heading = "Granted claim" if _may_go_ahead(reply) else "Still holding claim"
        show_claim(out, reply, heading, clashes=reply["clashes"])
        return
    for other in reply["clashes"][:5]:
        show_claim(out, other, "In the way is claim")
    unrun = ", and the command is not run" if beside_a_command else ""
    out.print(f"REFUSED: nothing is claimed{unrun}.", style="bold red")
