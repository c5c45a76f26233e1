import pytest

from cutwatch.topology import InputError
from cutwatch.topology._readers.demands import read_demands

SNDLIB = """?SNDlib native format; type: network; version: 1.0
NODES (
  a ( 1 1 )
  b ( 2 2 )
  c ( 3 3 )
)
LINKS (
  L1 ( a b ) 9920.00 0.00 7.00 0.00 ( 40000.00 133.00 )
  L2 ( b c ) 0.00 0.00 0.00 5.00 ( 40.00 3290.00 )
)
DEMANDS (
  D1 ( c a ) 1 2.50 UNLIMITED
)
"""
XML = """<network xmlns="http://sndlib.zib.de/network"><networkStructure>
<nodes><node id="a"/><node id="b"/><node id="c"/></nodes><links>
<link id="L1"><source>a</source><target>b</target><routingCost>7</routingCost>
<preInstalledModule><capacity>9920.0</capacity><cost>0</cost></preInstalledModule></link>
<link id="L2"><source>b</source><target>c</target></link></links></networkStructure>
<demands><demand id="D1"><source>c</source><target>a</target><demandValue>2.5</demandValue>
</demand></demands></network>"""


@pytest.fixture
def demands(one, write):
    inventory = one("a,b\nx,y\ny,z\n").inventory
    return lambda text: read_demands(write({"d.csv": text}) / "d.csv", inventory)


@pytest.mark.parametrize("text", [SNDLIB, XML], ids=["native", "xml"])
def test_sndlib_gives_speeds_metrics_and_demands(one, write, text):
    loaded = one(text)
    assert loaded.inventory.link_speed == {0: 9.92e9}
    assert loaded.inventory.link_metric == {0: (7, 7)}
    assert loaded.topology.demands == [(2, 0, 2.5e6)]
    assert read_demands(write({"d": text}) / "d", loaded.inventory) == [(2, 0, 2.5e6)]


def test_demands_follow_merges_and_exclusions(folder):
    files = {"net.txt": SNDLIB, "net.xml": XML}
    assert folder(files).topology.demands == [(2, 0, 2.5e6)]
    assert folder(files, exclude_nodes=["b"]).topology.demands == [(1, 0, 2.5e6)]
    assert folder(files, exclude_nodes=["a"]).topology.demands == []


def test_topohub_sends_each_demand_both_ways(one):
    nodes = [{"id": 5, "name": "x"}, {"id": 0, "name": "y"}]
    graph = {"demands": {"0": {"5": 3.0}}}
    loaded = one({"graph": graph, "nodes": nodes, "edges": [{"source": 5, "target": 0}]})
    assert loaded.topology.demands == [(1, 0, 3e6), (0, 1, 3e6)]


def test_a_table_has_a_row_a_direction(demands):
    text = "# peak\nBPS;Source;Target\n2G;x;z\n5e8;X;z\n0;z;x\n"
    assert demands(text) == [(0, 2, 2.5e9), (2, 0, 0)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [("x,w,1", 'no node "w"'), ("x,y,-1", '"-1"'), ("x,y,1e999", "1e999"), ("x,y,1,5", "4 col")],
)
def test_a_wrong_demand_is_refused_with_its_line(demands, row, cause):
    with pytest.raises(InputError, match=f"d.csv, line 3: .*{cause}"):
        demands(f"source,target,bps\nx,y,1\n{row}\n")


def test_a_wrong_demand_of_sndlib_is_refused_with_its_line(refusal):
    assert refusal(SNDLIB.replace("2.50", "-2")).startswith(", line 12: a demand is a number")
    assert refusal(SNDLIB.replace("( c a )", "( c d )")).startswith(", line 12: a demand ends")
