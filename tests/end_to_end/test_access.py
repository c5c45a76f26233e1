"""Passwords, TLS, the shipped broker configuration and ACL, and the HTTP token."""

import json
import socket
import subprocess

import pytest
import trustme
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from tests.support.command import cutwatch
from tests.support.needs import program
from tests.support.servers import TOKEN, eventually

PASSWORD = "correct horse 7f3a"


@pytest.fixture
def guarded(tmp_path, pytestconfig, start_broker):
    """A broker with the shipped settings, but for its port and its paths."""
    shipped = pytestconfig.rootpath / "deploy/mosquitto"
    passwords = tmp_path / "cutwatch.passwords"
    users = "cutwatch", "publisher", "prober", "operator"
    passwords.write_text("".join(f"{user}:{PASSWORD}\n" for user in users))
    subprocess.run([program("mosquitto_passwd"), "-U", passwords], check=True)
    (tmp_path / "cutwatch.acl").write_text((shipped / "cutwatch.acl").read_text())
    (tmp_path / "password").write_text(PASSWORD + "\n")
    settings = (shipped / "cutwatch.conf").read_text().replace("/etc/mosquitto", str(tmp_path))
    settings = settings.replace("listener 1883 127.0.0.1", f"persistence_location {tmp_path}/")
    return start_broker(settings, stock=True)


def as_user(name):
    return lambda client: client.username_pw_set(name, PASSWORD)


@pytest.mark.parametrize("more", [{}, {"protocol": "3.1.1", "share_group": "g"}])
def test_the_shipped_acl_separates_the_roles(
    tmp_path, campus, guarded, start_daemon, connect, more
):
    login = {"username": "cutwatch", "password_file": tmp_path / "password"}
    daemon = start_daemon(campus, guarded, mqtt=login | more)
    publisher, prober = (
        connect(guarded, prepare=as_user(name)) for name in ("publisher", "prober")
    )
    prober.subscribe("cutwatch/reply/#")
    prober.subscribe("cutwatch/incident/#")
    prober.event("down", node="noc")
    publisher.publish("cutwatch/probe", {"id": "theirs"})
    publisher.publish("cutwatch/reply/forged", {"safe": True})
    publisher.event("down", node="dc1")
    prober.wait_for("cutwatch/incident/test/1")
    assert prober.probe(id="ours")["sequence"] == 1
    assert [m.topic for m in prober.messages if "reply" in m.topic] == ["cutwatch/reply/ours"]
    assert daemon.failures() == {"dc1"}
    daemon.configure(mqtt={"protocol": "5"})
    assert (
        "Not authorized"
        in cutwatch("send", "up", "--node", "dc1", "-c", daemon.config, status=2).stderr
    )
    assert PASSWORD not in daemon.log


def test_only_an_operator_can_confirm(tmp_path, campus, guarded, start_daemon, connect):
    login = {"username": "cutwatch", "password_file": tmp_path / "password"}
    daemon = start_daemon(campus, guarded, mqtt=login)
    daemon.request("/api/v1/events", [{}] * 10_001, TOKEN)
    prober = connect(guarded, prepare=as_user("prober"))
    for client in (connect(guarded, prepare=as_user("publisher")), prober):
        client.publish("cutwatch/confirm", {})
    assert prober.probe()["verdict"] == "unsure"
    daemon.configure(mqtt={"username": "operator"})
    cutwatch("confirm", "-c", daemon.config)
    assert prober.probe()["verdict"] == "safe"


@pytest.mark.parametrize("protocol", ["auto", "3.1.1"])
def test_a_wrong_password_is_reported_as_that(tmp_path, campus, guarded, start_daemon, protocol):
    (tmp_path / "password").write_text("wrong horse")
    login = {"username": "cutwatch", "password_file": tmp_path / "password", "protocol": protocol}
    daemon = start_daemon(campus, guarded, ready=False, mqtt=login)
    eventually(lambda: "refused the user name or password" in daemon.log)
    assert "password" in daemon.request("/readyz")[1]["error"]["message"]
    (tmp_path / "password").write_text(PASSWORD)
    assert "horse" not in daemon.wait_until_ready().log


def test_tls_with_a_client_certificate(tmp_path, campus, start_broker, start_daemon, connect):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    trustme.CA().cert_pem.write_to_path(tmp_path / "other-ca.pem")
    for role, name in (("server", "127.0.0.1"), ("client", "cutwatch.example")):
        issued = authority.issue_cert(name)
        issued.cert_chain_pems[0].write_to_path(tmp_path / f"{role}.pem")
        issued.private_key_pem.write_to_path(tmp_path / f"{role}.key")
    broker = start_broker(
        f"cafile {tmp_path}/ca.pem\ncertfile {tmp_path}/server.pem\n"
        f"keyfile {tmp_path}/server.key\nrequire_certificate true"
    )
    files = {
        "ca_file": tmp_path / "ca.pem",
        "cert_file": tmp_path / "client.pem",
        "key_file": tmp_path / "client.key",
    }
    daemon = start_daemon(campus, broker, mqtt={"tls": True, **files})
    client = connect(broker, prepare=lambda paho: paho.tls_set(*map(str, files.values())))
    client.publish("cutwatch/event", [{"node": "dc1", "state": s} for s in ["up", "down"] * 4000])
    assert client.probe()["sequence"] == 7999

    for change, words in [
        ({"ca_file": tmp_path / "other-ca.pem"}, "its certificate is not trusted"),
        ({"cert_file": None, "key_file": None}, "client certificate"),
        ({"tls": None, **dict.fromkeys(files)}, "may want TLS"),
        ({"key_file": tmp_path / "server.key"}, "cannot load"),
        ({"ca_file": tmp_path / "none.pem"}, "No such file"),
    ]:
        daemon.configure(mqtt={"tls": True, **files, **change})
        assert (
            words in cutwatch("send", "up", "--node", "dc1", "-c", daemon.config, status=2).stderr
        )


@pytest.mark.usefixtures("mosquitto")
def test_a_probe_cannot_make_the_daemon_publish_elsewhere(campus, broker, start_daemon, connect):
    daemon = start_daemon(campus, broker, mqtt={"reply_prefixes": ["apps"]})
    client = connect(broker)
    client.subscribe("#")
    for topic in ("cutwatch/node/dc1", "apps2/x", "apps/" + "/" * 300, "apps/ok"):
        properties = Properties(PacketTypes.PUBLISH)
        properties.ResponseTopic = topic
        client.publish("cutwatch/probe", {}, properties=properties)
    client.wait_for("apps/ok")
    usual = ("cutwatch/probe", "cutwatch/status/", "cutwatch/sync/")
    elsewhere = {m.topic for m in client.messages if not m.topic.startswith(usual)}
    assert elsewhere == {"apps/ok", "cutwatch/rejected"}
    assert "reply_prefixes" in json.loads(client.wait_for("cutwatch/rejected").payload)["error"]
    assert daemon.log.count("connected to the broker") == 1


def test_writes_need_the_token_which_never_reaches_the_log(campus, broker, start_daemon):
    daemon = start_daemon(campus, broker)
    event = {"node": "dc1", "state": "down"}
    for route in ("/api/v1/events", "/api/v1/sources/alertmanager"):
        assert [daemon.request(route, event, token)[0] for token in (None, "wrong")] == [401, 401]
    with socket.create_connection(("127.0.0.1", daemon.port)) as raw:
        raw.sendall(f"GET / HTTP/1.1\r\nAuthorization: Bearer {TOKEN}\x01\r\n\r\n".encode())
        assert b" 400 " in raw.recv(100)
    assert daemon.failures() == set()
    assert daemon.post_events(event)["applied"] == 1

    daemon.configure(http={"token_file": None})
    daemon.reload()
    assert daemon.request("/api/v1/events", event, TOKEN)[0] == 403
    assert TOKEN not in daemon.log
