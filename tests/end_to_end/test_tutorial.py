"""The tutorial's commands, as written. Only its ports and Prometheus's waits are changed."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pytest

from tests.support.needs import program
from tests.support.servers import eventually, free_port, listens

SERVERS = {"cutwatch view": "9744", "cutwatch run": "9743", "prometheus": "9745"}


def shown_as(expected):
    """Give the pattern of an output, in which "..." stands for lines, or for part of one."""
    return (
        re.escape(expected).replace(re.escape("...\n"), "(.*\n)*").replace(re.escape("..."), ".*")
    )


def hurried(text):
    return re.sub(r"\b(5|30)s\b", lambda seconds: f"{int(seconds[1]) * 20}ms", text)


@contextmanager
def running(script, **options):
    """Run a server, in the foreground or not, until the block ends."""
    command = ["bash", "-c", f"{script}wait"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, process_group=0, **options) as shell:
        try:
            yield shell
        finally:
            os.killpg(shell.pid, signal.SIGKILL)


@pytest.mark.slow
def test_the_tutorial(pytestconfig, tmp_path):
    tools = tmp_path / "bin"
    tools.mkdir()
    (tools / "cutwatch").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m cutwatch "$@"\n')
    (tools / "cutwatch").chmod(0o755)
    for name in ("prometheus", "promtool", "openssl"):
        (tools / name).symlink_to(program(name))
    shutil.copytree(pytestconfig.rootpath / "deploy", tmp_path / "deploy")
    rules = tmp_path / "deploy/prometheus/cutwatch.rules.yml"
    rules.write_text(hurried(rules.read_text()))
    ports = {usual: free_port() for usual in SERVERS.values()}
    page = hurried((pytestconfig.rootpath / "docs/guides/tutorial.md").read_text())
    page = re.sub(r"(?<=127\.0\.0\.1:)\d+", lambda port: str(ports[port[0]]), page)
    steps = re.findall(r"^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", page, re.S | re.M)
    assert sum(bool(expected) for _, expected in steps) == page.count("```text") > 0
    env = {"PATH": f"{tools}:{os.defpath}", "HOME": str(tmp_path), "USER": "ops"}
    env |= {name: value for name, value in os.environ.items() if name.startswith("PYTHON")}
    options = {"env": env, "cwd": tmp_path, "text": True}

    def run(script, expected):
        done = subprocess.run(["bash", "-ec", script], capture_output=True, timeout=120, **options)
        refused = "NOT SAFE" in expected or "REFUSED" in expected
        assert done.returncode == refused or script.startswith("promtool"), done
        return done.stdout

    with ExitStack() as servers:
        for script, expected in steps:
            pattern = shown_as(expected)
            if usual := next((it for name, it in SERVERS.items() if script.startswith(name)), None):
                server = servers.enter_context(running(script, **options))
                eventually(lambda usual=usual: listens(ports[usual]), 60, what=script)
                assert "".join(server.stdout.readline() for _ in expected.splitlines()) == expected
            elif script.startswith("promtool"):
                eventually(lambda s=script, p=pattern: re.fullmatch(p, run(s, "")), 60, what=script)
            else:
                shown = run(script, expected)
                assert not expected or re.fullmatch(pattern, shown), f"{script}\n{shown}"
            options["cwd"] = tmp_path / "tutorial"
