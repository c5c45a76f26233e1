"""One pair of neighbours, a switch and a server, in each dialect that devices and tools write."""

import json
import random

import pytest

from cutwatch._names.ports import port_key
from cutwatch.topology import InputError
from cutwatch.topology._load import read

IOS = """\
Capability codes:
    (R) Router, (B) Bridge, (S) Station

Device ID           Local Intf     Hold-time  Capability      Port ID
hub                 Eth1/1         120        B,R             Eth2/7
db                  Eth1/2         120        S               eno1

Total entries displayed: 2
"""
CDP = """\
Device ID        Local Intrfce     Holdtme    Capability  Platform  Port ID
hub
                 Eth 1/1           150              S I   WS-C2960-Eth 2/7
db               Eth 1/2           150               H    Big Iron  eno1
"""
EOS = """\
Last table change time   : 0:00:02 ago

Port       Neighbor Device ID     Neighbor Port ID     TTL
---------- ---------------------- -------------------- ---
Et1/1      hub                    Ethernet2/7          120
Et1/2 db eno1 120
"""
JUNOS = """\
Local Interface    Parent Interface    Chassis Id          Port info          System Name
Eth1/1             ae0                 02:00:00:00:00:01   Eth2/7             hub
Eth1/2             -                   02:00:00:00:00:02   eno1               db

{master:0}
"""
PAIR = [
    {"port": "Eth1/1", "name": "hub", "far": "Eth2/7", "id": "0200.0000.0001"}
    | {"letter": "B", "word": "Router"},
    {"port": "Eth1/2", "name": "db", "far": "eno1", "id": "0200.0000.0002"}
    | {"letter": "S", "word": "Host"},
]


def each(template, between=""):
    return between.join(template % neighbour for neighbour in PAIR)


def junos(field):
    keys = ("local-port-id", "remote-system-name", "remote-port-id", "remote-chassis-id")
    values = ("%(port)s", "%(name)s", "%(far)s", "%(id)s")
    return [field.format(f"lldp-{key}", value) for key, value in zip(keys, values, strict=True)]


WITH_ROLES = {
    "ios": IOS,
    "nx-os": IOS.replace("B,R", "BR ").replace("hub ", "hub\n    "),
    "ios cdp": CDP,
    "nx-os cdp": "Device-ID  Local Intrfce  Hldtme Capability  Platform  Port ID\n"
    "hub(FOC1234X5YZ)\n           Eth1/1  150  R S s  N9K  Eth2/7\ndb Eth1/2 150 H Linux eno1\n",
    "ios detail": each(
        "--------\nLocal Intf: %(port)s\nChassis id: %(id)s\nPort id: %(far)s\n"
        "System Name: %(name)s\n\nSystem Capabilities: B,R\nEnabled Capabilities: %(letter)s\n"
    ),
    "nx-os detail": "Device ID   Local Intf   Hold-time  Capability  Port ID\n\n"
    + each(
        "Chassis id: %(id)s\nPort id: %(far)s\nLocal Port id: %(port)s\nPort Description: null\n"
        "System Name: %(name)s\nEnabled Capabilities: %(letter)s\n\n"
    ),
    "cdp detail": each(
        "-----\nDevice ID: %(name)s\nPlatform: Box,  Capabilities: %(word)s IGMP\n"
        "Interface: %(port)s,  Port ID (outgoing port): %(far)s\n"
    ),
    "eos detail": "Interface Ethernet9 detected 0 LLDP neighbors:\n\n"
    + each(
        "Interface %(port)s detected 1 LLDP neighbors:\n\n  - Chassis ID type: MAC address (4)\n"
        '    Chassis ID : %(id)s\n    Port ID : "%(far)s"\n  - System Name: "%(name)s"\n'
        "    Enabled Capabilities: %(word)s\n    Port ID : 0\n"
    ),
    "junos detail": each(
        "LLDP Neighbor Information:\nLocal Interface : %(port)s\nLocal Port ID : 509\n"
        "Chassis ID : %(id)s\nPort ID : 512\nPort description : %(far)s\nSystem name : %(name)s\n"
        "System capabilities\n   Supported: Bridge Router\n   Enabled  : %(word)s\n"
    ),
    "nx-os json": '{"ins_api": {"outputs": {"output": {"body": {"TABLE_nbor": {"ROW_nbor": ['
    + each(
        '{"chassis_id": "%(name)s", "l_port_id": "%(port)s", "port_id": "%(far)s",'
        ' "enabled_capability": "%(letter)s"}',
        ",",
    )
    + "]}}}}}}",
    "nx-os cdp xml": '<?xml version="1.0"?><nf:rpc-reply><TABLE_cdp_neighbor_brief_info>'
    + each(
        "<ROW_cdp_neighbor_brief_info><device_id>%(name)s</device_id><intf_id>%(port)s</intf_id>"
        "<capability>IGMP</capability><capability>%(word)s</capability><port_id>%(far)s</port_id>"
        "</ROW_cdp_neighbor_brief_info>"
    )
    + "</TABLE_cdp_neighbor_brief_info></nf:rpc-reply>\n]]>]]>\n",
    "eos detail json": '{"result": [{"lldpNeighbors": {'
    + each(
        '"%(port)s": {"lldpNeighborInfo": [{"systemName": "%(name)s", "systemCapabilities": '
        '{"bridge": false, "%(word)s": true}, "neighborInterfaceInfo": '
        '{"interfaceId": "\\"%(far)s\\""}}]}',
        ",",
    )
    + "}}]}",
    "lldpd xml": '<lldp label="LLDP neighbors">'
    + each(
        '<interface name="%(port)s"><chassis><id type="mac">%(id)s</id><name>%(name)s</name>'
        '<capability type="%(word)s" enabled="on"/></chassis><port><id>%(far)s</id></port>'
        "</interface>"
    )
    + "</lldp>",
}
DIALECTS = WITH_ROLES | {
    "eos": EOS,
    "junos": JUNOS,
    "eos json": '{"lldpNeighbors": ['
    + each('{"port": "%(port)s", "neighborDevice": "%(name)s", "neighborPort": "%(far)s"}', ",")
    + "]}",
    "junos json": '{"lldp-neighbors-information": [{"lldp-neighbor-information": ['
    + each("{" + ",".join(junos('"{0}": [{{"data": "{1}"}}]')) + "}", ",")
    + "]}]}",
    "junos xml": "<rpc-reply><lldp-neighbors-information>"
    + each(
        f"<lldp-neighbor-information>{''.join(junos('<{0}>{1}</{0}>'))}</lldp-neighbor-information>"
    )
    + "</lldp-neighbors-information></rpc-reply>",
    "ansible": '{"ansible_facts": {"ansible_net_neighbors": {'
    + each('"%(port)s": [{"host": "%(name)s", "port": "%(far)s"}]', ",")
    + "}}}",
    "ansible nx-os": '{"ansible_net_neighbors": {'
    + each('"%(port)s": [{"sysname": "%(name)s", "port": "%(far)s"}]', ",")
    + "}}",
    "ntc-templates": "["
    + each(
        '{"local_interface": "%(port)s", "neighbor_name": "%(name)s",'
        ' "neighbor_interface": "%(far)s"}',
        ",",
    )
    + "]",
}
DIALECTS |= {
    "pasted json": f"me@x> show lldp nei | display json\n{DIALECTS['junos json']}\n{{master:0}}",
    "pasted xml": f"me@x> show lldp neighbors | display xml\n{DIALECTS['junos xml']}\n\nme@x> ",
    "ansible command": f"[WARNING]: old\nx | SUCCESS => {DIALECTS['ansible']}\n",
}
WANTED = [("x", "ethernet1/1", "hub", "ethernet2/7"), ("x", "ethernet1/2", "db", "eno1")]


def cables(loaded):
    inventory = loaded.inventory
    return [
        (loaded.nodes[one], port_key(near), loaded.nodes[other], far and port_key(far))
        for link, (near, far) in inventory.ports.items()
        for one, other in [inventory.graph.ends_of(link)]
    ]


@pytest.mark.parametrize("dialect", DIALECTS)
def test_each_dialect_gives_the_same_cables_however_it_is_saved(dialect, one):
    text = DIALECTS[dialect]
    for saved in (text, text.replace("\n", " \r\n").encode("utf-16"), f"\n\n{text}\n\n"):
        loaded = one(saved, "x.txt")
        assert (loaded.topology.format, cables(loaded)) == ("lldp", WANTED)
        assert loaded.inventory.endpoints == ({2} if dialect in WITH_ROLES else set())
        assert not loaded.topology.warnings


@pytest.mark.parametrize("dialect", DIALECTS)
def test_damaged_output_gives_a_result_or_a_clear_error(dialect, tmp_path):
    rng, text, path = random.Random(1), DIALECTS[dialect], tmp_path / "x"
    for _ in range(25):
        start = rng.randrange(len(text))
        filling = rng.choice(["", *'"[]{}<>:,#\n \t\b', " " * 500, text[start : start + 30] * 2])
        path.write_text(text[:start] + filling + text[start + rng.choice([0, 1, 9, 9999]) :])
        try:
            assert len(read([path], format="lldp").inventory.names)
        except InputError as error:
            assert str(path) in str(error)
            assert str(error).isprintable()


def test_lldp_and_cdp_of_one_device_double_no_cable(folder):
    files = {"x_show_lldp_neighbors.txt": IOS, "x-cdp.txt": CDP, "x.log": WITH_ROLES["ios detail"]}
    loaded = folder(files | {"x.cdp.detail.txt": "% CDP is not enabled"})
    assert (cables(loaded), loaded.inventory.doubts.nodes) == (WANTED, {})


@pytest.mark.parametrize("prompt", ["x#", "x# ", "me@x> ", "RP/0/RP0/CPU0:x#", "x(config)#do "])
def test_the_prompt_names_the_device(prompt, one):
    log = f"{prompt}show clock\n12:00\n{prompt}show lldp neighbors\n{IOS}{prompt}\n"
    assert cables(one(log.replace("db ", " --More-- \b\b\b   \b\b\bdb "))) == WANTED


def test_one_log_may_hold_several_devices(one, refusal):
    loaded = one(f"x#sh lldp nei\n{IOS}y#sh lldp nei\n{IOS.replace('2/7', '2/8')}")
    assert loaded.links[0::2] == ["hub:Eth2/7--x:Eth1/1", "hub:Eth2/8--y:Eth1/1"]
    assert "line 12: a second table" in refusal(IOS + IOS)


def test_ansible_facts_of_several_hosts(one):
    def facts(name, other):
        neighbours = {"e1": [{"host": other, "port": "e1"}]}
        return {"ansible_facts": {"net_hostname": name, "net_neighbors": neighbours}}

    hosts = {"192.0.2.1": facts("x", "y"), "192.0.2.2": facts("y", "x")}
    assert one({"plays": [{"tasks": [{"hosts": hosts}]}]}).links == ["x:e1--y:e1"]


@pytest.mark.parametrize(
    ("table", "old", "new", "name", "far"),
    [
        (IOS, "hub                 ", "a-name-cut-at-twenty", "a-name-cut-at-twenty", "Eth2/7"),
        (IOS, "hub            ", "Desk phone 500 ", "Desk phone 500", "Eth2/7"),
        (IOS, "B,R             Eth2/7", "                Port 6", "hub", "Port 6"),
        (CDP, "S I   WS-C2960-Eth 2/7", "      Box       ether1", "hub", "ether1"),
        (JUNOS, "Eth2/7             hub", "to the cellar      hub", "hub", None),
        (JUNOS, "Eth2/7             hub", "a very long description hub", "hub", None),
        (JUNOS, "Eth2/7             hub", "Port 2", "02:00:00:00:00:01", None),
    ],
    ids=range(7),
)
def test_awkward_rows(table, old, new, name, far, one):
    loaded = one(table.replace(old, new))
    assert (loaded.nodes[1], loaded.inventory.ports[0][1]) == (name, far)
    assert 1 not in loaded.inventory.endpoints


def test_a_row_is_never_dropped_in_silence(one, refusal):
    assert refusal(IOS.replace("120        S", "S")).startswith(", line 6: this is no row")
    assert "has 2 of its 3 rows" in one(IOS.replace(": 2", ": 3")).said
    assert "cut short" in refusal(CDP[: CDP.index("hub") + 3])


def test_deep_nesting_is_refused(refusal):
    assert "more than 64 deep" in refusal('{"lldpNeighbors":' + '{"a":' * 99 + "1" + "}" * 100)
    assert "more than 64 deep" in refusal("<lldp>" + "<a>" * 99)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("<sw>display lldp neighbor\nChassis ID :0200-0000-0001\nPort ID :GE0/1\n", "Huawei"),
        ("LLDP neighbors:\nInterface:    eth0, via: LLDP\n  ChassisID:  local a\n", "-f json"),
        ("<gexf><graph/></gexf>", "GEXF"),
    ],
)
def test_what_is_known_but_not_read_is_named(text, name, refusal):
    assert name in refusal(text)


def test_settings_with_a_host_and_a_port_are_no_neighbours(refusal):
    assert "none of the formats" in refusal(json.dumps({"db": [{"hostname": "a", "port": 5432}]}))
