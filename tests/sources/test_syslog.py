import json

import pytest
from pydantic import ValidationError

from tests.sources.campus import NOW, SW1, SW1_GI1, SW1_GI2, read, said, sources

SYSLOG = 'preset = "syslog"'
PROTOCOL = "%LINEPROTO-5-UPDOWN: Line protocol on Interface Gi0/1"
CARRIER = "%LINK-3-UPDOWN: Interface GigabitEthernet0/1"
JUNOS = "ifIndex 9, ifAdminStatus up(1), ifOperStatus down(2), ifName Gi0/1"
LINES = [
    (f"<189>41: sw1: *Mar  1 00:01:02.003: {PROTOCOL}, changed state to down", True),
    (f"[sw1] {PROTOCOL}, changed state to up", False),
    (f"{CARRIER}, changed state to up", False),
    ("%LINK-SP-5-CHANGED: Interface Gi0/1, changed state to administratively down", True),
    ("%LINK-5-CHANGED: Interface Gi0/1, changed state to reset", None),
    ("ifmgr[3]: %PKT_INFRA-LINK-3-UPDOWN : Interface Gi0/1, changed state to Down", True),
    ("%PKT_INFRA-LINK-5-CHANGED : Interface Gi0/1, changed state to Administratively Down", True),
    (f"Ebra: {PROTOCOL} (90%, changed state to up), changed state to down", True),
    (f"Ebra: {PROTOCOL} ({'x' * 2000}), changed state to down", True),
    ("2026 Jan  2 sw1 %ETHPORT-5-IF_DOWN_ADMIN_DOWN: Interface Gi0/1 is down (Shut)", True),
    ("%ETHPORT-5-IF_DOWN_CFG_CHANGE: Interface Gi0/1 (description:a b) is down(Config)", True),
    ("%ETHPORT-5-IF_UP: Interface Gi0/1 is up in mode trunk", False),
    ("%ETH_PORT_CHANNEL-5-PORT_SUSPENDED: Gi0/1: Gi0/1 is suspended", True),
    ("Mar 1 o'hare-sw1 12: %LINK-3-UPDOWN: Interface Gi0/1, changed state to down", True),
    ("%ETH_PORT_CHANNEL-4-PORT_INDIVIDUAL: port Gi0/1 is operationally individual", True),
    ("%EC-5-L3DONTBNDL1: Gi0/1 suspended: PAgP not enabled on the remote port.", True),
    ("%ETH_PORT_CHANNEL-5-PORT_INDIVIDUAL_DOWN: individual port Gi0/1 is down", True),
    (f"<28>Jan  2 03:04:05 sw1 mib2d[7]: SNMP_TRAP_LINK_DOWN: {JUNOS}", True),
    ('mib2d 7 SNMP_TRAP_LINK_UP [junos@2636.1 a="up(1)" interface-name="Gi0/1"]', False),
    (f" {JUNOS}", True),
]


@pytest.mark.parametrize(("line", "down"), LINES, ids=range(len(LINES)))
def test_a_link_message_reads_the_same_bare_or_through_telegraf(line, down):
    metric = {"name": "syslog", "tags": {"host": "sw2", "hostname": "sw1"}}
    for topic, payload in [
        ("syslog/sw1", line + "\r\n"),
        ("telegraf/sw2/syslog", f"syslog,host=sw2,hostname=sw1 message={json.dumps(line)}"),
        ("telegraf/sw2/syslog", json.dumps(metric | {"fields": {"message": line}})),
    ]:
        assert said(read(SYSLOG, topic, payload)) == [("port", SW1_GI1, down, None)]


@pytest.mark.parametrize(
    "rest",
    [
        ',appname=%ETHPORT-5-IF_DOWN_NONE message="Interface Gi0/1 is down (None)"',
        f' msgid="SNMP_TRAP_LINK_DOWN",message="{JUNOS}"',
        ' msgid="SNMP_TRAP_LINK_DOWN",junos@2636.1.1_interface-name="Gi0/1"',
    ],
)
def test_telegraf_may_have_taken_the_line_apart(rest):
    reading = read(SYSLOG, "telegraf", f"syslog,hostname=sw1{rest} 1766311200000000000")
    assert said(reading) == [("port", SW1_GI1, True, 1_766_311_200)]


@pytest.mark.parametrize(
    "line",
    [
        "%SYS-5-CONFIG_I: Configured from console",
        "%ETHPORT-5-IF_ADMIN_UP: Interface Gi0/1 is admin up .",
        f"{PROTOCOL}.100, changed state to down",
        f"%PARSER-5-CFGLOG_LOGGEDCMD: User:a logged command:! {CARRIER}, changed state to up",
        "mgd[1]: UI_CMDLINE_READ_LINE: User 'a', command 'match SNMP_TRAP_LINK_UP ifName Gi0/1 '",
    ],
)
def test_other_lines_are_ignored(line):
    reading = read(SYSLOG, "syslog/sw1", line)
    assert (reading.events, reading.rejected, reading.ignored) == ([], [], 1)


def test_the_carrier_and_the_line_protocol_are_two_reporters():
    lines = f"{PROTOCOL}, changed state to down\n{CARRIER}, changed state to up"
    down, up = read(SYSLOG, "syslog/sw1", lines).events
    assert (down[2], up[2]) == (True, False)
    assert down[4].reporter != up[4].reporter
    assert up[4].valid_seconds is None


@pytest.mark.parametrize("presets", [("syslog", "telegraf"), ("telegraf", "syslog")])
def test_one_batch_serves_both_presets(presets):
    feed = "".join(f'[[source]]\npreset = "{name}"\n' for name in presets)
    batch = f'syslog,hostname=sw1 message="{CARRIER}, changed state to down"\n'
    reading = read(feed, "telegraf", batch + "t,sysName=sw1,ifName=Gi0/2 ifOperStatus=2i")
    assert ({event[1] for event in reading.events}, reading.ignored) == ({SW1_GI1, SW1_GI2}, 0)


def test_a_pattern_that_would_backtrack_for_ever_does_not():
    feed = sources("""
        topic = "log"
        pattern = '^(x+x+)+ (?P<host>\\w+) is (?P<state>\\w+)$'
        node = "{host}"
    """)
    assert said(feed.read("log", b"xx sw1 is down", NOW)) == [("node", SW1, True, None)]
    assert feed.read("log", b"x" * 8000, NOW).ignored == 1


@pytest.mark.parametrize("pattern", ["(?P<a>", r"(a)\1"])
def test_a_bad_pattern_is_refused(pattern, capfd):
    with pytest.raises(ValidationError, match="RE2's syntax"):
        sources(f"topic = 'a'\nnode = 'a'\npattern = '{pattern}'")
    assert not capfd.readouterr().err
