"""The command line. A command imports what it needs when it runs, so that `--help` is quick."""

import sys
import traceback
from importlib import import_module
from typing import Annotated

import typer

from cutwatch._base.errors import InputError

from .commands import labels
from .encoding import allow_any_name
from .help import Command, CommandGroup
from .options import with_flag_sets

app = typer.Typer(
    cls=CommandGroup,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for panel, names in {
    "Watch a network": "demo view discover pull run poll status history send confirm",
    "Work on it": "claim release claims",
    "Ask about it": "what-if risks paths plan load availability",
    "Check your files and feeds": "check explain",
}.items():
    for name in names.split():
        module = import_module(f".commands.{name.replace('-', '_')}", __name__)
        app.command(name, cls=Command, rich_help_panel=panel)(with_flag_sets(module.command))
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
    allow_any_name()
    try:
        app(prog_name="cutwatch")
    except Exception as error:
        # The core is slow to import, and if it raised this it is imported already.
        unknown_name = getattr(sys.modules.get("cutwatch_core"), "UnknownNameError", InputError)
        if isinstance(error, InputError | unknown_name):
            print(f"error: {error}", file=sys.stderr)
        else:
            traceback.print_exc()
        # Never 1, which a script reads as the answer "not safe".
        sys.exit(2)
