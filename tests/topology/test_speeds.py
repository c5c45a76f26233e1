import pytest


@pytest.mark.parametrize(
    ("heading", "cell", "speed", "said"),
    [
        ("Speed", "10G", 1e10, ""),
        ("Link Speed", "2.5 Gbps", 2.5e9, ""),
        ("Bandwidth", "100GbE", 1e11, ""),
        ("Speed (Mbps)", "10,000", 1e10, ""),
        ("Capacity [Gbit/s]", "40", 4e10, ""),
        ("speed_kbps", "64", 64e3, ""),
        ("Speed", "2000000", 2e6, ""),
        ("speed", "1000", 1000, "have no unit, and are read as bits a second"),
        ("Speed", "1000", None, "have no unit, and are not read"),
        ("Speed (Mbps)", "10.000", None, 'cannot be read: "10.000"'),
        ("Speed", "auto", None, 'cannot be read: "auto"'),
    ],
)
def test_a_tables_speed(one, heading, cell, speed, said):
    loaded = one(f"a;b;{heading}\nx;y;{cell}\ny;z;\n")
    assert loaded.inventory.link_speed == ({0: speed} if speed else {})
    assert said in loaded.said if said else not loaded.said


@pytest.mark.parametrize("cell", ["0", "-1G", "0G"])
def test_a_speed_of_zero_or_less_is_skipped_with_a_note(one, cell):
    """Such a sheet opened before speeds were read, and a port that is down often has 0."""
    loaded = one(f"a,b,Speed\nx,y,1G\ny,z,{cell}\n")
    assert loaded.inventory.link_speed == {0: 1e9}
    assert f'"{cell}"' in loaded.topology.notes[0]


@pytest.mark.parametrize(
    ("heading", "cells", "metrics"),
    [
        ("Cost", ("10", "20"), {0: (10, 10), 1: (20, 20)}),
        ("OSPF cost", ("10/30", ""), {0: (10, 30)}),
        ("Cost", ("10", "12.99"), {}),
    ],
)
def test_a_tables_metric(one, heading, cells, metrics):
    assert one(f"a,b,{heading}\nx,y,{cells[0]}\ny,z,{cells[1]}\n").inventory.link_metric == metrics


@pytest.mark.parametrize(
    ("cells", "areas"),
    [(("0.0.0.0", "7"), {0: "0", 1: "7"}), (("Warehouse", "0"), {}), (("1", "2"), {})],
)
def test_only_routing_areas_are_areas(one, cells, areas):
    first, second = cells
    assert one(f"a,b,Area\nx,y,{first}\ny,z,{second}\n").inventory.link_area == areas
    dot = f'graph {{ x -- y [area="{first}"]; y -- z [area="{second}"] }}'
    assert one(dot).inventory.link_area == areas


def test_the_topology_zoos_speed(one):
    text = 'graph [ edge [ source 0 target 1 LinkSpeed "2.5" LinkSpeedRaw 2500000000.0 ] ]'
    assert one(text).inventory.link_speed == {0: 2.5e9}
