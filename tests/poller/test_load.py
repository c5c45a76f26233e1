"""The rates that the poller reports."""

import pytest

from cutwatch._poller.collectors.load import PortCounters
from cutwatch._poller.load import Meter
from tests.poller.agents import IF_X
from tests.poller.routers import show

OCTETS_A_SECOND = 1000


def rates(samples):
    """Each sample is a time, a count and an uptime."""
    meter = Meter()
    return [
        meter.update(octets, PortCounters(octets, 0, 10**9, time), uptime, others_moved=False)
        for time, octets, uptime in samples
    ]


@pytest.mark.parametrize("cache", [3, 15])
@pytest.mark.parametrize("interval", [0.5, 1, 2, 4, 10, 30])
@pytest.mark.parametrize("phase", [0.1, 2.9])
def test_an_agent_that_caches_its_counters_does_not_read_low(cache, interval, phase):
    times = [100 + phase + turn * interval for turn in range(200)]
    found = rates((it, int(it // cache * cache * OCTETS_A_SECOND), it) for it in times)
    first = next(place for place, rate in enumerate(found) if rate is not None)
    # The very first span has no other to make up for it.
    settled = found[first + int(cache / interval) + 3 :]
    assert 0.74 <= found[first] / 8 / OCTETS_A_SECOND <= 2
    assert min(settled) >= 0.93 * 8 * OCTETS_A_SECOND
    assert max(settled) <= 1.51 * 8 * OCTETS_A_SECOND


def test_a_port_that_falls_idle_reads_zero():
    assert rates((30 * n, min(n, 2) * 3000, None) for n in range(6)) == [None, *[800] * 4, 0]


@pytest.mark.parametrize(("octets", "uptime"), [(5, 160), (9000, 20)], ids=["a reset", "a reboot"])
def test_a_fresh_start_is_no_rate(octets, uptime):
    samples = [(0, 0, 100), (30, 3000, 130), (60, octets, uptime), (90, octets + 30, uptime + 30)]
    assert rates(samples) == [None, 800, None, 8]


@pytest.mark.parametrize("b_has_an_agent", [True, False])
async def test_each_direction_is_reported_once(start_network, start_polling, b_has_an_agent):
    network = start_network("a:e1 b:e1")
    text = network.topology().replace('"b"\n', f'"b"\nsnmp = {str(b_has_an_agent).lower()}\n')
    poll = start_polling(network, text)
    for turn in range(1, 5):
        show(network["a"], {f"{IF_X}.10.2": 9000 * turn, f"{IF_X}.6.2": turn, f"{IF_X}.15.2": 100})
        show(network["b"], {f"{IF_X}.10.2": turn, f"{IF_X}.6.2": 9000 * turn, f"{IF_X}.15.2": 100})
        await poll()
    from_b, from_a = sorted((it for it in poll.events if "bps" in it), key=lambda it: it["bps"])
    assert (from_a["link"], from_a["from"], from_a["speed"]) == ("a:e1--b:e1", "a", 10**8)
    assert (from_b["from"], from_b["reporter"], from_b["valid_seconds"]) == ("b", "p", 75)
    assert from_a["bps"] > 1000 * from_b["bps"] > 0
