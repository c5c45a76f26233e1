"""Adjacencies, members of bundles and load, as the presets and a mapping read them."""

import json
import re

import pytest
from pydantic import ValidationError

from cutwatch._sources import Sources
from cutwatch._sources.config import SourceConfig
from cutwatch.topology._load import read as read_topology
from tests.sources.campus import NOW, SW1, SW1_GI1, SW1_GI2, SW2_ET1, read, said, sources

SYSLOG, TELEGRAF = 'preset = "syslog"', 'preset = "telegraf"'
SW2 = "2001:db8::2"
# Each line has its words for "down" and "up" in braces.
ADJACENCIES = [
    "%OSPF-5-ADJCHG: Process 1, Nbr 10.0.0.9 on Gi0/1.45 from {FULL to DOWN|LOADING to FULL}, x",
    "%OSPFv3-5-ADJCHG: Process 1, IPv6, Nbr 10.0.0.9 on Gi0/1 from {FULL to INIT|LOADING to FULL}",
    "ospf[1]: %ROUTING-OSPF-5-ADJCHG : Process a, Nbr 10.0.0.9 on Gi0/1 in area 0 from "
    "{FULL to DOWN|LOADING to FULL}, x",
    "%OSPF-5-ADJCHANGE:  ospf-1 [43]  Nbr 10.0.0.9 on Gi0/1 went {DOWN|FULL}",
    "Ospf: Instance 1: %OSPF-4-OSPF_ADJACENCY_{TEARDOWN|ESTABLISHED}: NGB sw2, interface 10.0.0.1 "
    "adjacency {dropped: timer|established}",
    "rpd[2]: RPD_OSPF_NBR{DOWN|UP}: OSPF neighbor 10.0.0.9 (realm ospf-v2 Gi0/1.0 area 0.0.0.0) "
    "state changed from {Full to Down|Loading to Full} due to x",
    "ospfd[7]: [Y05P2-YJVXY] AdjChg: Nbr 10.0.0.9, NbrIP 10.0.0.2 (default) on Gi0/1:10.0.0.1: "
    "{Full -> Deleted|Loading -> Full} (x)",
    "ospf6d[7]: AdjChg: Nbr 10.0.0.9(default) on 10.0.0.9%Gi0/1: {Full -> Down|Loading -> Full}",
    "%CLNS-5-ADJCHANGE: ISIS: Adjacency to sw2 (Gi0/1) {Down|Up}, x",
    "isis[1]: %ROUTING-ISIS-5-ADJCHANGE : Adjacency to x (Gi0/1.92) (L2) {Down|Up}, x",
    "%ISIS-5-ADJCHANGE:  isis-1 [43]  P2P adj L1 sw2 over Gi0/1 - {DOWN (Hold)|UP} on MT-0",
    "Isis: %ISIS-4-ISIS_ADJCHG: L1 Neighbor State Change for SystemID 1.2.3 on gi0/1 to {DOWN|UP}",
    "rpd[1]: RPD_ISIS_ADJ{DOWN|UP}: IS-IS {lost|new} L2 adjacency to sw2 on Gi0/1.0, reason: x",
    "isisd[7]: [Q7SVW-YVKRH] %ADJCHANGE: Adjacency to {sw2|0000.0000.0002} (Gi0/1) for level-1-2 "
    "changed from {Up to Down|Initializing to Up}, x",
    f"%BGP-5-ADJCHANGE: neighbor {SW2} {{Down BFD|Up}}",
    f"bgp[1]: %ROUTING-BGP-5-ADJCHANGE : neighbor {SW2} {{Down - x|Up}} (VRF: default) (AS: 1)",
    f"%BGP-5-ADJCHANGE:  bgp-65000 [12] (default) neighbor {SW2} {{Down - x|Up}}",
    "Bgp: %BGP-5-ADJCHANGE: peer fe80::1%Gi0/1 (VRF default AS 1) old state "
    "{Established|OpenConfirm} event X new state {Idle|Established}",
    f"rpd[2]: RPD_BGP_NEIGHBOR_STATE_CHANGED: BGP peer {SW2} (External AS 2) changed state from "
    "{Established to Idle|OpenConfirm to Established} (event X)",
    "bgpd[7]: [PXVXG-TFNNT] %ADJCHANGE: neighbor Gi0/1(sw2) in vrf default {Down x|Up}",
    "bgpd[7]: %ADJCHANGE: neighbor 10.0.0.2(sw2) in vrf default {Down x|Up}",
]
MEMBERS = [
    "%EC-5-{UN|}BUNDLE: Interface Gi0/1 {left the|joined} port-channel Po1",
    "Lag: %LAG-5-MEMBER_{REMOVED|ADDED}: Interface Gi0/1 (a) has {left|joined} Port-Channel1",
    "BM[1]: %L2-BM-6-ACTIVE : Gi0/1 is {no longer |}Active as part of Bundle-Ether1",
    "lacpd[1]: {LACPD_TIMEOUT: Gi0/1: lacp current while timer expired"
    "|LACP_INTF_MUX_STATE_CHANGED: ae3: Gi0/1: Lacp state changed from ATTACHED to "
    "COLLECTING_DISTRIBUTING}",
]


def down_and_up(line):
    return [re.sub(r"\{(.*?)\|(.*?)\}", group, line) for group in (r"\1", r"\2")]


def heard(*lines, node="sw1"):
    reading = read(SYSLOG, f"syslog/{node}", "\n".join(lines))
    return [(port, down, terms.layer) for _, port, down, _, terms in reading.events]


@pytest.mark.parametrize("line", ADJACENCIES + MEMBERS)
def test_a_message_and_its_opposite(line):
    layer = "routing" if line in ADJACENCIES else "physical"
    lines = down_and_up(f"<189>Jan  2 03:04:05 sw1 {line}")
    assert heard(*lines) == [(SW1_GI1, True, layer), (SW1_GI1, False, layer)]
    assert heard(f"%PARSER-5-CFGLOG_LOGGEDCMD: User:a logged command:! {lines[1]}") == []


@pytest.mark.parametrize(
    ("node", "line"),
    [
        ("sw1", "%BGP-5-ADJCHANGE: neighbor 10.9.9.9 Down"),
        ("sw1", "%BGP-5-ADJCHANGE: neighbor 10.9.9.9(plug) Down"),
        ("sw2", "%BGP-5-ADJCHANGE: neighbor 10.9.9.9(core) Down"),
        ("sw1", f"BGP peer {SW2} (Internal AS 2) changed state from Established to Idle"),
        ("sw1", f"BGP peer {SW2} (External AS 2) changed state from OpenSent to Idle"),
        ("sw1", "%CLNS-5-ADJCHANGE: ISIS: Adjacency to core (Gi0/1) Down"),
        ("sw1", "%CLNS-5-ADJCHANGE: ISIS: Adjacency to sw2 (Gi0/9) Down"),
        ("sw1", "%CLNS-5-ADJCHANGE: ISIS: Adjacency to sw2 (Vlan9) Down"),
        ("sw1", "%OSPF-5-ADJCHG: Process 1, Nbr 10.0.0.9 on Gi0/1 from FULL to 2WAY, x"),
    ],
)
def test_an_adjacency_on_no_sure_link_is_ignored(node, line):
    assert heard(line, node=node) == []


def test_an_adjacency_on_a_bundle_speaks_for_its_one_link():
    assert heard("Adjacency to sw2 (Po1) Down") == [(SW1_GI1, True, "routing")]


def test_one_adjacency_never_raises_another():
    ospf, ospf_up = down_and_up(ADJACENCIES[0])
    others = [ospf_up.replace(".45", ""), down_and_up(ADJACENCIES[8])[1]]
    assert [down for _, down, _ in heard(ospf, *others, ospf_up)] == [True, False]


def test_layers_keep_their_own_loose_matches():
    carrier = "%LINK-3-UPDOWN: Interface Gi0/1, changed state to "
    down, up = down_and_up(ADJACENCIES[0])
    assert [it[1] for it in heard(carrier + "down", down, up, carrier + "up")] == [
        *(True, True, False, False)
    ]


@pytest.mark.parametrize(
    "payload",
    [
        "sw1 mib2d[1]: %DAEMON-4-SNMP_TRAP_LINK_DOWN: ifIndex 5, ifName Gi0/1",
        "Nov  2 sw1 mib2d[1]: ifIndex 5, ifAdminStatus up(1), ifOperStatus down(2), ifName Gi0/1",
        "fe80::1%eth0 100% 41: %LINK-3-UPDOWN: Interface Gi0/1, changed state to down",
        "<189>1 - sw1 - - - - \ufeffInterface Gi0/1 is down (Link failure)",
        "%EC-5-L3DONTBNDL2: Gi0/1 suspended: LACP currently not enabled on the remote port.",
        json.dumps({"PROGRAM": "%ETHPORT-5-IF_DOWN_NONE", "MESSAGE": "Interface Gi0/1 is down"}),
    ],
)
def test_what_stands_before_a_message_does_not_hide_it(payload):
    assert heard(payload) == [(SW1_GI1, True, "physical")]


def test_a_stack_logs_for_all_its_members(tmp_path):
    path = tmp_path / "net.toml"
    path.write_text(
        'link = [{ends = ["a", "b"]}, {ends = ["b", "c"], ports = ["Gi2/0/1", ""]}]\n'
        'group = [{name = "stack~s", nodes = ["a", "b"]}]'
    )
    feed = Sources(read_topology([path]).inventory, "c", [SourceConfig(preset="syslog")])
    line = b"Interface Gi2/0/1 is down"
    assert said(feed.read("syslog/a", line, NOW)) == [("port", 2, True, None)]
    assert said(feed.read("syslog/c", line, NOW)) == []


@pytest.mark.parametrize(
    "line",
    [
        f"bgp,source=sw1,bgpPeerRemoteAddr={SW2} bgpPeerState={{3|6}}i",
        f'bgp,source=sw1,neighbor_address={SW2} state/session_state="{{IDLE|ESTABLISHED}}"',
        'snmp_trap,source=sw1,name=ospfNbrStateChange ospfNbrRtrId.1="sw2",ospfNbrState.1={1|8}i',
        'ospf,source=sw1,id=Gi0/1.0,router_id=1.1.1.1 adjacency_state="oc:{DOWN|FULL}"',
        'isis,source=sw1,interface_id=Gi0/1,system_id=1 adjacency_state="{DOWN|UP}"',
    ],
)
def test_telegraf_reads_adjacencies(line):
    events = read(TELEGRAF, "telegraf", "\n".join(down_and_up(line))).events
    assert [event[1:3] for event in events] == [(SW1_GI1, True), (SW1_GI1, False)]
    assert {event[4].layer for event in events} == {"routing"}


@pytest.mark.parametrize(
    "key", ["a:oper_status", "/a:interfaces/a:interface/b:state/b:oper_status"]
)
def test_gnmi_fields_may_name_their_modules(key):
    reading = read(TELEGRAF, "telegraf", f'x,source=sw1,name=Gi0/2 {key}="DOWN"')
    assert said(reading) == [("port", SW1_GI2, True, None)]


def test_a_mapping_may_be_about_a_nodes_routing():
    [event] = read('topic = "t/{n}"\nnode = "{n}"\nlayer = "routing"', "t/sw1", "down").events
    assert (event[:3], event[4].layer) == (("node", SW1, True), "routing")


@pytest.mark.parametrize(
    ("line", "speed"),
    [
        ("if,source=sw1,ifName=Gi0/1 ifOperStatus=1i,ifHighSpeed=1000i,ifHCOutOctets={}u", 1e9),
        ("if,source=sw1,ifName=Gi0/1 ifHCOutOctets={}u", None),
        ("if,source=sw1,name=Gi0/1 oc:state/oc:counters/oc:out_octets={}u", None),
    ],
)
def test_telegraf_reads_counters(line, speed):
    feed, rates = sources(TELEGRAF), []
    for ago, octets in ((40, 1000), (30, 6000), (20, 10), (10, 20)):
        payload = f"{line.format(octets)} {NOW - ago:.0f}"
        loads = feed.read("telegraf", payload.encode(), NOW).loads
        rates += [(*load[:3], load.terms.age_seconds) for load in loads if load.bps is not None]
    assert rates == [(SW1_GI1, 4000, speed, 30), (SW1_GI1, 8, speed, 10)]


def test_a_mapping_reads_a_rate():
    mapping = 'topic = "t/{a}/{b}"\nends = ["{a}", "{b}"]\nout_bps = "{payload}"'
    reading = read(mapping, "t/sw2/sw1", "2G")
    assert ([load[:3] for load in reading.loads], reading.events) == ([(SW2_ET1, 2e9, None)], [])
    assert not read(mapping, "t/sw2/sw1", "-1").loads
    assert not read(mapping, "t/sw2/core", "1").loads
    with pytest.raises(ValidationError, match="go with node and port"):
        sources('topic = "t"\nnode = "a"\nout_bps = "{payload}"')
