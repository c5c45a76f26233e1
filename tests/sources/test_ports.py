import pytest
from netutils.constants import BASE_INTERFACES

from cutwatch._names.ports import other_port_key, port_key

# The names in a row are one port. No two rows are the same port.
PORTS = [
    "Gi0/1 GigabitEthernet0/1 gi0/1 Gig0/1 GE0/1",
    "Gi0/10",
    "Gi0/1/0",
    "Gi0/1.100 GigabitEthernet0/1.100",
    "Gi0-0-0-1 GigabitEthernet0/0/0/1",
    "Fa0/1 FastEthernet0/1 f0/1 FastEth0/1",
    "Te0/1 TenGigabitEthernet0/1 TenGigE0/1 Ten-GigabitEthernet0/1 XGE0/1",
    "Tw0/1 TwoGigabitEthernet0/1",
    "Twe0/1 TwentyFiveGigE0/1",
    "Fi0/1 FiveGigabitEthernet0/1",
    "Fo0/1 FortyGigabitEthernet0/1",
    "Fou0/1 FourHundredGigE0/1",
    "Hu0/1 HundredGigE0/1",
    "Et1 Ethernet1 eth1",
    "Et11 Ethernet11",
    "e1-1 ethernet-1/1 Eth1/1 eth1_1",
    "e1-1-1 ethernet-1/1/1",
    "eth0",
    "Ethernet0",
    "ge-0/0/1 ge-0/0/1.0",
    "ge-0/0/1.10",
    "xe-0/0/1 xe-0/0/1.0",
    "xe-0/0/1:0",
    "Po1 Port-Channel1 port-channel1",
    "Ma1 Management1 mgmt1",
    "Vlan30 Vl30",
    "VLAN-30",
    "Di1 Dialer1",
    "Mu1 Multilink1",
    "Vi2 Virtual-Access2",
    "BV1 BVI1",
    "swp1 SWP1",
    "swp1s0",
    "en1",
    "1",
    "1.0",
    "1/1",
    "1-1",
]


@pytest.mark.parametrize("row", PORTS)
def test_spellings_of_a_port_share_a_key(row):
    assert len({port_key(name) for name in row.split()}) == 1


def test_different_ports_never_share_a_key():
    assert len({port_key(row.split()[0]) for row in PORTS}) == len(PORTS)


def test_every_spelling_in_the_vendors_table_meets_its_long_form():
    missed = [
        short
        for short, long in BASE_INTERFACES.items()
        if port_key(f"{long}1/2") not in (port_key(f"{short}1/2"), other_port_key(f"{short}1/2"))
    ]
    assert missed == ["Management_short"]  # which no device writes


def test_spaces_do_not_matter():
    assert port_key(" GigabitEthernet 0/1 ") == port_key("Gi0/1")
