"""The command line. A command imports what it needs when it runs, so that `--help` is quick."""

import sys
import traceback
from typing import Annotated

import typer

from .._errors import InputError
from .commands import (
    availability,
    check,
    demo,
    explain,
    labels,
    paths,
    plan,
    risks,
    run,
    send,
    status,
    what_if,
)
from .options import Command

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

for panel, modules in {
    "Watch a network": (demo, run, status, send),
    "Ask about it": (what_if, risks, paths, plan, availability),
    "Check your files and feeds": (check, explain),
}.items():
    for module in modules:
        name = module.__name__.rpartition(".")[2].replace("_", "-")
        app.command(name, cls=Command, rich_help_panel=panel)(module.command)
app.add_typer(labels.command, name="labels", rich_help_panel="Ask about it")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"cutwatch {version('cutwatch')}")
        raise typer.Exit


@app.callback()
def _cutwatch(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """What is cut off, why, and is it safe to reload this router?"""


def main() -> None:
    try:
        app(prog_name="cutwatch")
    except Exception as error:
        from cutwatch_core import UnknownNameError

        if isinstance(error, InputError | UnknownNameError):
            print(f"error: {error}", file=sys.stderr)
        else:
            traceback.print_exc()
        # Never 1, which a script reads as the answer "not safe".
        sys.exit(2)
