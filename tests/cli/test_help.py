"""Every command's `-h`, and completion."""

import os
import re

import pytest
import typer.main
from typer.testing import CliRunner

from cutwatch._cli import app
from tests.support.command import cutwatch


def commands(command, words=()):
    yield pytest.param(words, command, id=" ".join(words) or "cutwatch")
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, (*words, name))


@pytest.mark.parametrize(("words", "command"), list(commands(typer.main.get_command(app))))
def test_help_fits_80_columns_and_shows_every_flag_but_no_type(words, command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    done = CliRunner().invoke(app, [*words, "-h"])
    assert done.exit_code == 0
    assert max(map(len, done.stdout.splitlines())) <= 80
    assert not re.search(r"[<>{]\w|\[\[", done.stdout)
    flags = [flag for it in command.params if not it.hidden for flag in it.opts if flag[0] == "-"]
    assert [
        flag for flag in flags if not re.search(rf"^  (-., )?{flag}\b", done.stdout, re.M)
    ] == []


@pytest.mark.parametrize("shell", ["bash", "zsh"])
def test_a_flag_is_completed(shell):
    line = "cutwatch view --lis"
    env = {"COMP_WORDS": line, "COMP_CWORD": "2", "_TYPER_COMPLETE_ARGS": line}
    done = cutwatch(env={**os.environ, **env, "_CUTWATCH_COMPLETE": f"complete_{shell}"})
    assert "--listen" in done.stdout
    assert "--json" not in done.stdout
