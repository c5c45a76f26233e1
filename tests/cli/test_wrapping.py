"""Long reasons on a narrow terminal."""

import os

from tests.support.command import cutwatch


def test_a_terminal_gets_whole_names_and_a_pipe_gets_whole_lines(campus):
    question = "what-if", campus, "--vantage", "noc", "--group", "duct-7"
    env = {**os.environ, "COLUMNS": "40"}
    _, whole, _ = cutwatch(*question, status=1, env=env).stdout.splitlines()
    _, *wrapped, _ = cutwatch(
        *question, status=1, env=env | {"FORCE_COLOR": "1"}
    ).stdout.splitlines()
    assert len(whole) > 40 >= max(map(len, wrapped))
    assert " ".join(wrapped).split() == whole.split()
