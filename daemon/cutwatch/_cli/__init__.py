"""The command line. A command imports what it needs when it runs, so that `--help` is quick."""

import importlib
import pkgutil
import sys

import typer

from .._errors import InputError
from . import commands
from .options import Command


def main() -> None:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(lambda: None)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    asked = [name for name in names if [name.replace("_", "-")] == sys.argv[1:2]]
    for name in asked or names:
        command = importlib.import_module(f"{commands.__name__}.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name.replace("_", "-"), cls=Command)(command)
    try:
        app(prog_name="cutwatch")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyError as error:
        from cutwatch_core import UnknownNameError

        if not isinstance(error, UnknownNameError):
            raise
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
