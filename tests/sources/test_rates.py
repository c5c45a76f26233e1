import pytest

from cutwatch._base.rates import Rate


@pytest.mark.parametrize(
    ("samples", "rates"),
    [
        pytest.param([(0, 0, 50), (100, 10, 60)], [None, 80], id="steady"),
        pytest.param([(2**64 - 5, 0, 50), (5, 10, 60), (15, 20, 70)], [None, None, 8], id="wrap"),
        pytest.param([(10, 0, 50), (900, 10, 4), (910, 20, 14)], [None, None, 8], id="reboot"),
        pytest.param([(10, 0, 5), (900, 100, 60)], [None, None], id="reboot in a long gap"),
        pytest.param([(90, 0, 50), (0, 10, 60), (99, 20, 70)], [None] * 3, id="blink"),
        pytest.param([(0, 0, 50), (5, 0, 50), (10, 10, 60)], [None, None, 8], id="repeat"),
        pytest.param([(0, 0, 50), (1400, 10, 60)], [None, 1000], id="full"),
        pytest.param([(0, 0, 50), (10**9, 10, 60)], [None, None], id="leap"),
    ],
)
def test_only_steady_counting_is_a_rate(samples, rates):
    rate = Rate()
    assert [rate.update(n, time, uptime=up, speed=1000) for n, time, up in samples] == rates
