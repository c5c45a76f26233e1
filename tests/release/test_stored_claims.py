"""A journal of version 2, with claims, doubts, a gap and history.

Commit f149e15 wrote the files in `stored_claims/`, and gave the answers. Edit none.
"""

import json
import shutil
import sys
import time
from pathlib import Path

from tests.release.test_stored_files import like
from tests.support.servers import Daemon

ANSWERS = json.loads(Path(__file__).with_name("stored_claims").joinpath("answers.json").read_text())

WORDING = {"detail", "reasons", "remedy", "warnings"}
# A restart on a new broker adds gaps, and what is still open goes on getting longer.
CHANGED_BY_A_RESTART = {"gaps", "blind", "seconds", "epoch"}
IN_NO_SET_ORDER = {"doubts", "failures"}

RUN_WITH_THE_CLOCK_SET_BACK = """
import runpy, time
real_time = time.time
time.time = lambda: real_time() - {seconds}
runpy.run_module("cutwatch", run_name="__main__")
"""


class DaemonOfThatDay(Daemon):
    """Its clock goes on from where the journal stops, so that no claim or report has run out."""

    def __init__(self, folder, config, broker):
        super().__init__(folder, "unused", broker.port, env={})
        self.config = config
        self.env["CUTWATCH_MQTT__PORT"] = str(broker.port)
        self.env["CUTWATCH_HTTP__LISTEN"] = f"127.0.0.1:{self.port}"
        self._script = RUN_WITH_THE_CLOCK_SET_BACK.format(
            seconds=time.time() - ANSWERS["stopped_at"]
        )

    def launch(self, arguments, **options):
        command = arguments[arguments.index("run") :]
        super().launch([sys.executable, "-c", self._script, *command], **options)


def lasting(answer):
    """Keep what a restart leaves as it was."""
    if isinstance(answer, dict):
        left_out = WORDING | CHANGED_BY_A_RESTART
        kept = {key: lasting(value) for key, value in answer.items() if key not in left_out}
        for key in kept.keys() & IN_NO_SET_ORDER:
            kept[key].sort(key=lambda thing: thing["name"])
        return kept
    if isinstance(answer, list):
        return [lasting(item) for item in answer]
    return answer


def gaps_in(doubts):
    return {(gap["since"], gap["cause"]) for gap in doubts["gaps"]}


def test_the_journal_opens_whole(tmp_path, broker):
    for name in ("stored", "stored_claims"):
        shutil.copytree(Path(__file__).with_name(name), tmp_path / name)
    daemon = DaemonOfThatDay(tmp_path / "daemon", tmp_path / "stored_claims/config.toml", broker)
    for _ in ("as it was released", "as this version has left it"):
        daemon.start()
        try:
            for route, body, released in ANSWERS["requests"]:
                answer = daemon.request(route, body)[1]
                assert like(lasting(answer), lasting(released)) == lasting(released), route
                if "gaps" in released:
                    assert gaps_in(released) <= gaps_in(answer)
        finally:
            assert daemon.stop() == 0
