"""Against Net-SNMP's own agent, with each kind of credentials."""

import asyncio
import os
from contextlib import closing, suppress

import pytest

from cutwatch._base.errors import InputError
from cutwatch._config.poll import PollConfig
from cutwatch._poller.collectors.links import read_device
from cutwatch._poller.snmp.agent import Agent
from cutwatch._poller.snmp.credentials import Credentials
from cutwatch._poller.snmp.session import NoReading
from tests.support.needs import program
from tests.support.servers import Server, eventually, free_port

USERS = {
    ("md5", "des"): "MD5 {} DES {}",
    ("sha", "aes"): "SHA {} AES {}",
    ("sha256", "aes"): "SHA-256 {} AES {}",
    ("sha", "aes256"): "SHA {} AES-256 {}",
    ("sha", "aes256c"): "SHA {} AES-256-C {}",
    ("sha512", "aes192"): "SHA-512 {} AES-192 {}",
}
SECRETS = {"community": "c0mmunity", "auth": "auth-s3cret", "privacy": "privacy-s3cret", "x": "x"}


@pytest.fixture(scope="module")
def snmpd(tmp_path_factory):
    """Gives a function from settings to an Agent."""
    folder, port, server = tmp_path_factory.mktemp("snmpd"), free_port(), Server()
    lines = [f"agentaddress udp:127.0.0.1:{port}", f"rocommunity {SECRETS['community']}"]
    for protocols, keys in USERS.items():
        name, keys = "".join(protocols), keys.format(SECRETS["auth"], SECRETS["privacy"])
        lines += [f"createUser {name} {keys}", f"rouser {name} priv"]
    lines += [f"createUser signed SHA {SECRETS['auth']}", "rouser signed auth"]
    (folder / "agent.conf").write_text("\n".join([*lines, "sysName real", ""]))
    for name, secret in SECRETS.items():
        (folder / name).write_text(secret + "\n")
    server.log_path = folder / "log"
    server.launch(
        [program("snmpd"), "-f", "-Lo", "-C", "-c", folder / "agent.conf", "-I", "-smux"],
        env={**os.environ, "MIBS": "", "SNMP_PERSISTENT_DIR": str(folder / "state")},
    )
    try:
        eventually(lambda: server.alive() and "NET-SNMP version" in server.log, what="snmpd")

        def agent(**settings):
            config = PollConfig.model_validate(
                {"port": port, **settings}, context={"folder": folder}
            )
            return Agent("127.0.0.1", Credentials(config))

        agent.port = port
        yield agent
    finally:
        server.kill()


def v3(auth="sha", privacy="aes"):
    protocols = {"user": auth + privacy, "auth_protocol": auth, "privacy_protocol": privacy}
    return protocols | {"auth_password_file": "auth", "privacy_password_file": "privacy"}


@pytest.mark.parametrize("settings", [{"community_file": "community"}, *(v3(*it) for it in USERS)])
async def test_the_ports_are_read_visit_after_visit(snmpd, settings):
    agent = snmpd(**settings)
    for _ in range(2):
        async with agent.visit(20):
            device = await read_device(agent)
        assert device.names == ("real",)
        assert device.interfaces.is_up(device.interfaces.find("lo"))


@pytest.mark.parametrize(
    "settings",
    [
        {"community_file": "auth"},
        v3() | {"user": "nobody"},
        v3() | {"auth_password_file": "privacy"},
        v3() | {"privacy_password_file": "auth"},
        v3() | {"privacy_password_file": None},
    ],
)
async def test_wrong_credentials_are_no_answer(snmpd, settings):
    agent = snmpd(**settings)
    with pytest.raises(NoReading) as refusal:
        async with agent.visit(0.3):
            await read_device(agent)
    assert "s3cret" not in str(refusal.value)


@pytest.mark.parametrize("forged", [b"real", b"fake"])
async def test_a_v3_reply_that_was_changed_on_the_way_is_dropped(snmpd, forged):
    class Relay(asyncio.DatagramProtocol):
        def datagram_received(self, data, sender):
            if sender[1] == snmpd.port:
                transport.sendto(data.replace(b"real", forged), self.poller)
            else:
                self.poller = sender
                transport.sendto(data, ("127.0.0.1", snmpd.port))

    port, loop = free_port(), asyncio.get_running_loop()
    transport, _ = await loop.create_datagram_endpoint(Relay, ("127.0.0.1", port))
    agent = snmpd(port=port, user="signed", auth_password_file="auth")
    values = {}
    with closing(transport), suppress(NoReading):
        async with agent.visit(20 if forged == b"real" else 2):
            values = await agent.get("1.3.6.1.2.1.1.5.0")
    assert list(values.values()) == ([b"real"] if forged == b"real" else [])


def test_a_short_password_is_refused_by_its_setting(snmpd):
    with pytest.raises(InputError, match=r"poll\.auth_password_file: .* 8 characters"):
        snmpd(**v3() | {"auth_password_file": "x"})
