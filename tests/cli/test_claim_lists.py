"""`cutwatch claims --ended`."""

import time

from tests.support.command import cutwatch
from tests.support.servers import TOKEN


def test_a_claim_that_never_began_does_not_end_before_its_start(campus, start_daemon):
    daemon = start_daemon(campus, 1, topology={"vantage": ["noc"]}, mqtt={"enabled": False})
    for name, start in {"early": time.time() + 3600, "begun": None}.items():
        asked = {"id": name, "fail": {"nodes": ["core1"]}, "seconds": 60, "start": start}
        assert daemon.request("/api/v1/claims", asked, TOKEN)[0] == 201
        assert daemon.request(f"/api/v1/claims/{name}", None, TOKEN, "DELETE")[0] == 200
    listed = cutwatch("claims", "--ended", "--url", daemon.url).stdout
    begun, early = " ".join(listed.split()).split(" early ")
    assert "never" in early
    assert "before it was to start at 20" in early
    assert "never" not in begun
    assert "before" not in begun
