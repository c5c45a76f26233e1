import pytest

from cutwatch._poller.collectors.links import Clocks
from cutwatch._poller.uptime import WRAP_SECONDS as WRAP
from cutwatch._poller.uptime import Uptime


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        ([(900, 800, 800), (930, 2, 2)], 930),
        ([(900, 800, 800), (None, 2, 2)], None),
        ([(900, 800, 800), (12, 2, 2)], 12),
        ([(None, 800, None), (None, 2, None)], 2),
        ([(None, WRAP - 10, None), (None, 20, None), (None, 50, None)], WRAP + 50),
        ([(None, 20, 2 * WRAP + 21)], 2 * WRAP + 20),
        ([(None, 20, WRAP + 20), (None, 3, 3)], 3),
        ([(None, WRAP - 500, None), (None, 20, None)], 20),
    ],
    ids=[
        "the agent restarts", "and has no host clock yet", "a reboot", "one with no host clock",
        "a wrap", "wraps before the first reading", "a reboot after a wrap", "one just before it",
    ],
)  # fmt: skip
def test_uptime_falls_only_at_a_reboot(readings, expected):
    uptime = Uptime()
    found = [uptime.update(Clocks(*it), 30 * turn) for turn, it in enumerate(readings)]
    assert found[-1] == pytest.approx(expected)
