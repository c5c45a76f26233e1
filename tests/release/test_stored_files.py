"""The files in `stored/` were written by commit f7cff1c, and so were the answers. Edit none."""

import json
import shutil

import pytest

from tests.release.surface import STORED
from tests.support.command import cutwatch_json
from tests.support.servers import Daemon

ANSWERS = json.loads((STORED / "answers.json").read_text())


def like(answer, released):
    """Leave out the fields that are newer than the released answer."""
    if isinstance(released, dict) and isinstance(answer, dict):
        return {key: like(answer[key], released[key]) for key in released if key in answer}
    if isinstance(released, list) and isinstance(answer, list) and len(answer) == len(released):
        return list(map(like, answer, released))
    return answer


@pytest.mark.parametrize("line", ANSWERS["commands"])
def test_the_configuration_the_topology_and_the_labels(line):
    released = ANSWERS["commands"][line]
    status = int(released.get("safe") is False)
    assert like(cutwatch_json(*line.split(), cwd=STORED, status=status), released) == released


def test_the_journal(tmp_path, broker):
    folder = shutil.copytree(STORED, tmp_path / "stored")
    daemon = Daemon(tmp_path / "daemon", "unused", broker.port)
    daemon.config = folder / "config.toml"
    daemon.env["CUTWATCH_MQTT__PORT"] = str(broker.port)
    daemon.env["CUTWATCH_HTTP__LISTEN"] = f"127.0.0.1:{daemon.port}"
    for _ in ("as it was released", "as this version has left it"):
        daemon.start()
        try:
            for route, body, released in ANSWERS["requests"]:
                assert like(daemon.request(route, body)[1], released) == released, route
        finally:
            assert daemon.stop() == 0
