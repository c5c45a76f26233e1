import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutwatch.topology import InputError
from cutwatch.topology._readers.table import reader as edge_list
from cutwatch.topology._syntax import table


@pytest.mark.parametrize(
    "text",
    [
        "x,y\ny,z",
        "a,b\nx,y\ny,z\n",
        " Source ; TARGET \nx ; y\ny;z\n",
        "from\tto\nx\ty\ny\tz\n",
        "weight,target,source\n1,y,x\n2,z,y\n",
        'Device A,Device B,Remarks\nx,y,"new, and\n# thin"\ny,z\n',
        "Links from Kiel to Ulm\n\nsource,target\nx,y\n,\ny,z\n",
        "Campus links;;\nExported;2026-01-01;\n;;\na;b;km\nx;y;1,5\ny;z;2\n",
        "Campus links\nx,y\ny,z\n",
        "sep=;\nx;y\ny;z\n",
        ",,\n,source,target\n,x,y\n,y,z\n",
        "# CAIDA\nx|y|-1\ny|z|0\n",
        "% KONECT\nx y 1 1262304000\ny\tz  1 1262304000\n",
        "# FromNodeId\tToNodeId\nx\ty\ny\tz\n",
        "#km,source,target\n1,x,y\n2,y,z\n",
        "x y {'weight': 1, 'kind': 'fibre'}\ny z {}\n",
        "x y  # the uplink\ny z\n",
        "x, y\ny, z\n",
        "x,y,\ny,z,\n",
        '"source","target"\n"x","y"\n"y","z"\n',
        "source,target\nx,y\nsource,target\ny,z\n",
        "node1,node2\nx,y\ny,z\n",
        "3\n2\nx y 5\ny z 7\n",
    ],
)
def test_a_table_is_read_however_it_is_laid_out(text, one):
    assert one(text).links == ["x--y", "y--z"]


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("New York,Los Angeles\nNew York,San Jose\n", ["New York", "Los Angeles", "San Jose"]),
        ("New York\tLos Angeles\n", ["New York", "Los Angeles"]),
        ("Paris,FR Lyon,FR\nParis,FR Bern,CH\n", ["Paris,FR", "Lyon,FR", "Bern,CH"]),
        ("Paris, FR;Lyon, FR\nLyon, FR;Bern\n", ["Paris, FR", "Lyon, FR", "Bern"]),
        ('"New York" Boston\nBoston "St Paul"\n', ["New York", "Boston", "St Paul"]),
        ("007,7\nNA,null\n7,1e3\n", ["007", "7", "NA", "null", "1e3"]),
        ("sw#1,sw#2\n", ["sw#1", "sw#2"]),
    ],
)
def test_names_are_kept_as_written(text, nodes, one):
    assert one(text).nodes == nodes


@pytest.mark.parametrize(
    "text",
    [
        "a,b\nb,c\nc,a\n",
        "A B 1\nB C 1\nC A 1\n",
        "c,a\na,b\nb,c\n",
        "node1,node2\nnode2,x\nx,node1",
    ],
)
def test_a_first_row_that_names_nodes_is_a_link(text, one):
    assert len(one(text).links) == 3


def test_a_header_that_is_also_a_link_is_not_counted_twice(one):
    loaded = one("a,b\na,b\nb,c\n")
    assert loaded.links == ["a--b", "b--c"]
    assert "is taken as the header" in loaded.said


@pytest.mark.parametrize(
    "header",
    [
        "a,a_port,b,b_port",
        "Source,Source Port,Target,Target Port",
        "local_device,local_interface,remote_device,remote_interface",
        "Device A,Port A,Device Z,Port Z",
        "host,port,neighbor,neighbor_port",
        "hostname,local_port,remote_host,remote_port",
        "switch1,port1,switch2,port2",
        "from,port,to,port",
    ],
)
def test_ports_are_found_under_their_usual_headings(header, one):
    assert one(f"{header}\nx,Et1,y,Et2\n").links == ["x:Et1--y:Et2"]


def test_ids_groups_and_availability_are_read(one):
    loaded = one('id,a,b,groups,availability\nl1,x,y,"duct;card, feed",99.5%\n,y,z,duct,\n')
    assert loaded.groups == {"duct": ["l1", "y--z"], "card": ["l1"], "feed": ["l1"]}
    assert loaded.inventory.link_availability == {0: 0.995}


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (
            "a,b\nx,y\n\ncore1\n",
            ', line 4: the link has one end, "core1". Is the separator a comma?',
        ),
        ("x,y\ny,z\nz;w\n", ', line 3: the link has one end, "z;w"'),
        ("a,b\nx,y\nParis, FR,Lyon\n", ", line 3: the row has 3 columns, not 2"),
        ("x y\ny z\nNew York x\n", ", line 3: this is in no known format"),
        ('a,b\nx,"y\ny,z\n', ", line 2: a quote opens here and is not closed"),
        ('a,b\nx,"y\ny,z"\n', ", line 2: a name runs on"),
        ("a,b,id\nx,y,1\ny,z,1\n", ', line 3: two links have the id "1"'),
        ("sw1,Et1,sw2\nsw2,Et3,sw3\n", ", line 1: the second column holds ports"),
        ("device,port,other,its port\nx,1,y,2\n", ", line 1: the header"),
        ("id,sourse,target\n1,x,y\n", ", line 1: the header"),
        ("a,b,availability\nx,y,99.9\n", ", line 2: availability is from 0 to 1"),
        (",x,y,z\nx,0,1,0\ny,1,0,1\nz,0,1,0\n", ", line 1: the link has one end"),
    ],
)
def test_a_row_that_could_be_misread_is_refused(text, start, refusal):
    assert refusal(text).startswith(start)


def test_an_unknown_header_is_pointed_out(one):
    assert '"von,nach", is read as a link' in one("von,nach\nx,y\ny,z\n").said


def test_an_error_far_down_has_its_line(refusal):
    rows = "".join(f"n{n},n{n + 1}\n" for n in range(30_000))
    assert refusal(f"# links\n{rows}alone\n").startswith(", line 30002:")


NAMES = st.text('ab 7é,;"', min_size=1, max_size=4).map(str.strip).filter(bool)


@settings(max_examples=60)
@given(
    rows=st.lists(st.tuples(NAMES, NAMES), min_size=1, max_size=8),
    separator=st.sampled_from(",;\t|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_the_csv_module_writes_is_read(rows, separator, quoting, one):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows([("from", "to"), *rows])
    assert one(text.getvalue()).nodes == list(dict.fromkeys(name for row in rows for name in row))


CELLS = st.sampled_from(
    ["x", "y", "z", "w"] * 6 + ['"x"', '"y"', " z", "", "#w", "-", '"', '"x,y"', "to"]
)


MORE = st.sampled_from(["1", "2", "up"] * 4 + ["", "-", "planned", "server"])
HEADERS = [
    ("from", "to"),
    *(("from", "to", h) for h in ("to_port", "status", "to_role", "note", "id", "group")),
]


@settings(max_examples=200)
@given(
    header=st.sampled_from(HEADERS),
    rows=st.lists(st.tuples(CELLS, CELLS, MORE) | st.lists(CELLS, max_size=3), max_size=8),
    separator=st.sampled_from(", \t"),
    chunk=st.sampled_from([1, 8, 1000]),
)
def test_the_quick_path_agrees_with_the_careful_one(header, rows, separator, chunk, one):
    rows = [
        row[: len(header)] if isinstance(row, tuple) else row for row in [("x", "y", "up"), *rows]
    ]
    text = "\n".join(separator.join(row) for row in [header, *rows])

    def outcome():
        try:
            loaded = one(text)
        except InputError as error:
            return str(error).partition("/net")[2]
        return loaded.nodes, loaded.links, loaded.endpoints, loaded.doubtful, loaded.groups

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "_CHUNK", chunk)
        quick = outcome()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(edge_list._Table, "add_plain", lambda *_: False)
        assert outcome() == quick


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("Site 1,Site 2\nSite 2,Site 3\n", ["Site 1--Site 2", "Site 2--Site 3"]),
        ("Site A,Site B\nSite B,Site C\n", ["Site A--Site B", "Site B--Site C"]),
        ("System A,System B\nSystem C,x\n", ["System A--System B", "System C--x"]),
        ("host1,host2\nhost3,host4\n", ["host1--host2", "host3--host4"]),
        ("host1,host2\nx,y\n", ["x--y"]),
        ("host1, host2\nhost2, x\n", ["host1--host2", "host2--x"]),
        ("Origin,Destination\nx,y\n", ["x--y"]),
        ("src_ip,dst_ip\nx,y\n", ["x--y"]),
        ("| a | b |\n|:---|---|\n| x | y |\n", ["x--y"]),
        ("source  target\n------  ------\nx  y\n", ["x--y"]),
    ],
)
def test_a_header_is_told_from_a_link(text, links, one):
    assert one(text).links == links


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a b\n", 'only a header, "a b"'),
        ("sw1,1,sw2\nsw2,2,sw3\n", "third column seems to hold nodes"),
        ("L1,x,y\nL2,y,z\n", "third column seems to hold nodes"),
        ("x -> y\ny -> z\n", "third column seems to hold nodes"),
        ("0,1,1\n1,0,1\n1,1,0\n", "a matrix"),
        ("p edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("Id,Label\n0,Paris\n1,Rome\n", "does not say which columns"),
    ],
)
def test_a_table_whose_first_columns_are_no_links_is_refused(text, cause, refusal):
    assert cause in refusal(text)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("a,b\nx,y # core\ny,z\n", 'took "y # core" for a node'),
        ("0 1 2 3\n1 2\n2 3\n", "rows differ in length"),
    ],
)
def test_a_likely_misreading_is_warned_of(text, doubt, one):
    assert doubt in "".join(one(text).topology.warnings)


@pytest.mark.parametrize("separator", ["\t", ",", ";", ", "])
@pytest.mark.parametrize("attributes", ["{}", "{'weight': 1.5, 'km': 2}"])
def test_networkx_may_write_its_attributes_after_any_separator(separator, attributes, one):
    rows = [("x", "Node 1", attributes), ("x", "y", attributes)]
    loaded = one("".join(separator.join(row) + "\n" for row in rows))
    assert loaded.links == ["Node 1--x", "x--y"]
