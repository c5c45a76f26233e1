"""One outage, one alert: with a real Mosquitto, Prometheus and Alertmanager."""

import pytest

from tests.alerting.stack import SPEED
from tests.support.servers import eventually

RING = [f"r{number:02}" for number in range(40)]
LOST = RING[5:35]
CUTS = ["r04--r05", "r34--r35"]


@pytest.mark.slow
def test_a_ring_cut_in_two_places_notifies_once_and_once_more_on_recovery(
    tmp_path, broker, start_daemon, connect, stack
):
    topology = tmp_path / "ring.csv"
    topology.write_text("a,b\n" + "".join(f"{RING[k - 1]},{RING[k]}\n" for k in range(len(RING))))
    daemon = start_daemon(
        topology,
        broker,
        topology={"vantage": ["r00"]},
        incidents={"hold_seconds": 30 / SPEED},
        source=[{"preset": "alertmanager", "alerts": ["PingFailed"]}],
    )
    client, outside = connect(broker), stack.outside
    stack.start(daemon.port, pinged=[*RING, "printer:631"])

    def muted_hosts():
        muted = (alert for alert in stack.alerts("HostDown") if alert["status"]["inhibitedBy"])
        return sorted(alert["labels"]["node"] for alert in muted)

    for link in CUTS:
        client.event("down", link=link)
    outside.silent_hosts = set(LOST)
    eventually(lambda: muted_hosts() == LOST, what="a muted HostDown for each lost node")
    eventually(lambda: daemon.failures() == {*CUTS, *LOST}, what="the pinger's reports")
    eventually(lambda: outside.notifications, what="the notification")

    # The pinger notices the repair late. Until it does, the incident has other causes.
    for link in CUTS:
        client.event("up", link=link)
    eventually(lambda: stack.query('cutwatch_incident_lost_nodes{cause="r05, r34"}'))
    outside.silent_hosts = set()
    eventually(lambda: not daemon.failures(), what="the resolves to reach cutwatch")

    # A host that no incident covers does notify. Any other notification would have come by then.
    outside.silent_hosts = {"printer:631"}
    eventually(lambda: any(_names(sent) == ["HostDown"] for sent in outside.notifications))
    eventually(lambda: any(sent["status"] == "resolved" for sent in outside.notifications))

    [printer] = [sent for sent in outside.notifications if _names(sent) == ["HostDown"]]
    assert printer["commonLabels"]["node"] == "printer"
    outage = [sent for sent in outside.notifications if sent is not printer]
    assert [(sent["status"], _names(sent)) for sent in outage] == [
        ("firing", ["CutwatchIncident"]),
        ("resolved", ["CutwatchIncident"]),
    ]
    summary = outage[0]["commonAnnotations"]["summary"]
    assert all(words in summary for words in ["30 nodes lost", *CUTS]), summary
    assert outage[0]["groupLabels"] == outage[1]["groupLabels"]


def _names(notification):
    return [alert["labels"]["alertname"] for alert in notification["alerts"]]
