"""`cutwatch.client`, against a running daemon."""

import pytest

from cutwatch.client import ClaimRefused, Client, ClientError
from tests.support.servers import TOKEN, free_port


@pytest.fixture
def client(daemon):
    return Client(daemon.url, token=f"{TOKEN}\n")


def test_what_if(client):
    assert client.what_if(nodes=["spine1"])["safe"]
    reply = client.what_if(links=["CKT-1", ("noc", "spine2")], between=[("noc", "leaf")])
    assert (reply["verdict"], reply["cut"]) == ("unsafe", True)


def test_a_claim_holds_during_its_block_and_ends_when_things_are_back(daemon, client):
    with client.claim(nodes=["spine1"], seconds=60, why="CHG-1") as claim:
        with (
            pytest.raises(ClaimRefused, match="CHG-1") as refusal,
            client.claim(nodes=["spine2"], seconds=60),
        ):
            pytest.fail("the block of a refused claim has run")
        assert refusal.value.reply["clashes"][0]["id"] == claim["id"]
        daemon.post_events({"node": "spine1", "state": "down"})
    assert daemon.claims()[claim["id"]]["when_back"]
    daemon.post_events({"node": "spine1", "state": "up"})
    assert daemon.claims() == {}


def test_after_an_error_the_claim_stands(daemon, client):
    with pytest.raises(KeyError), client.claim(nodes=["spine1"], seconds=60, id="c"):
        for state in ("down", "up"):
            daemon.post_events({"node": "spine1", "state": state})
        raise KeyError
    assert not daemon.claims()["c"]["running"]
    assert client.release("c")["released"]


def test_errors_have_codes(daemon, client):
    for asked, names, code in [
        (client, {"nodes": ["spoon1"]}, "unknown_node"),
        (client, {"nodes": []}, "bad_probe"),
        (Client(f"127.0.0.1:{free_port()}"), {"nodes": ["spine1"]}, "no_daemon"),
    ]:
        with pytest.raises(ClientError) as error:
            asked.what_if(**names)
        assert error.value.code == code
    with pytest.raises(ClientError, match="Authorization"):
        Client(daemon.url).release("c")
    with pytest.raises(TypeError, match="even of one name"):
        client.what_if(nodes="spine1")
