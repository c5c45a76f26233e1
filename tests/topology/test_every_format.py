"""What holds for all the formats."""

import bz2
import gzip
import json
import lzma
import random
import re
import unicodedata

import networkx as nx
import pytest

from cutwatch.topology import InputError
from cutwatch.topology._detect.formats import FORMATS
from cutwatch.topology._draft import draft as _draft
from cutwatch.topology._load import read
from tests.topology import writers

LINKS = [("Zürich", "007"), ("007", "NA"), ("NA", "Zürich"), ("NA", "no"), ("no", "Łódź")]
SAVED = {
    "utf-8-sig": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "utf-32-le": lambda text: text.encode("utf-32-le"),
    "utf-32-be": lambda text: text.encode("utf-32-be"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: f"\n\n{text}\n\n".encode(),
    "accents apart": lambda text: unicodedata.normalize("NFD", text).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode("utf-16")),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
}
ODD_VALUES = [None, True, 0, 1.5, "", "x", "\ud800", [], [None], [[]], [{}], {}, {"id": {}}]

every_writer = pytest.mark.parametrize("writer", writers.WRITERS, ids=lambda each: each.__name__)


def pairs(inventory):
    return sorted(sorted(map(inventory.name, ends)) for ends in inventory.graph.ends.tolist())


def reads_or_refuses(path, **options):
    try:
        topology = read([path], **options)
    except InputError as error:
        assert str(path) in str(error)
        assert str(error).isprintable()
    else:
        assert all(name.encode() for name in topology.inventory.names.items)


def test_every_format_has_a_writer():
    assert set(writers.WRITERS.values()) == {format.name for format in FORMATS}


@every_writer
def test_a_network_comes_back_as_it_was_written(writer, one):
    graph = nx.relabel_nodes(nx.gnm_random_graph(30, 70, seed=1), "r{}".format)
    loaded = one(writer(list(graph.edges)))
    assert loaded.topology.format == writers.WRITERS[writer]
    assert pairs(loaded.inventory) == sorted(map(sorted, graph.edges))
    assert not loaded.topology.warnings


@every_writer
def test_a_file_reads_the_same_however_it_was_saved(writer, one):
    for how, save in SAVED.items():
        assert pairs(one(save(writer(LINKS))).inventory) == sorted(map(sorted, LINKS)), how


@every_writer
def test_content_outranks_a_misleading_name(writer, one):
    for name in ("net.csv", "net.json", "net.gml"):
        assert one(writer(LINKS), name).topology.format == writers.WRITERS[writer]


@every_writer
def test_merging_with_any_other_format_doubles_no_cable(writer, folder):
    turned = [link[::-1] for link in reversed(LINKS)]
    for other in (writers.csv(turned), writers.toml(turned), writers.gml(turned), writer(LINKS)):
        loaded = folder({"one.txt": writer(LINKS), "two.txt": other})
        assert "merged" in loaded.said
        assert pairs(loaded.inventory) == sorted(map(sorted, LINKS))


@every_writer
def test_a_file_that_is_cut_short_is_refused_if_its_syntax_can_tell(writer, refusal):
    if writer in (writers.csv, writers.csv_with_ports, writers.netbox_csv, writers.toml):
        text = writer(LINKS)
        assert re.search(r"line \d|end of document", refusal(text[: text.rindex("no") + 1]))
        return
    text = writer(LINKS).rstrip()
    start = len(text) - 20 if writer is writers.containerlab else len(text) // 2
    for length in range(start, len(text), 23):
        refusal(text[:length])


@every_writer
def test_damaged_text_never_crashes(writer, tmp_path):
    rng, text, path = random.Random(1), writer(LINKS), tmp_path / "net"
    for _ in range(60):
        start = rng.randrange(len(text))
        filling = rng.choice(["", *'"[]{}<>:,\n\\&*#\x1b', text[start : start + 30] * 2])
        path.write_text(text[:start] + filling + text[start + rng.choice([0, 1, 9]) :])
        reads_or_refuses(path)


@every_writer
def test_a_file_in_another_format_than_the_named_one_never_crashes(writer, write):
    path = write({"net": writer(LINKS)}) / "net"
    for format in FORMATS:
        reads_or_refuses(path, format=format.name)


def with_one_value_replaced(value):
    yield from ODD_VALUES
    if isinstance(value, dict):
        for key in value:
            yield from ({**value, key: new} for new in with_one_value_replaced(value[key]))
    elif isinstance(value, list) and value:
        yield from ([new, *value[1:]] for new in with_one_value_replaced(value[0]))


@pytest.mark.parametrize("writer", [w for w in writers.WRITERS if w(LINKS).startswith("{")])
def test_json_of_the_wrong_shape_never_crashes(writer, tmp_path):
    path = tmp_path / "net"
    for document in with_one_value_replaced(json.loads(writer(LINKS[:1]))):
        path.write_text(json.dumps(document))
        reads_or_refuses(path, format=writers.WRITERS[writer])


@every_writer
def test_too_many_nodes_or_links_are_refused(writer, refusal, monkeypatch):
    monkeypatch.setattr(_draft, "MOST_LINKS", 4)
    assert "limit of 4 links" in refusal(writer(LINKS))
    monkeypatch.setattr(_draft, "MOST_NODES", 2)
    assert "limit of 2 nodes" in refusal(writer(LINKS))


@pytest.mark.parametrize(
    "text",
    [
        '{"nodes": ' + "[" * 100_000,
        "[" * 100_000,
        "<graphml>" + "<graph>" * 100_000,
        "graph [ " + "a [ " * 100_000,
        "graph { " + "{ " * 100_000,
        "topology:\n  nodes: " + "[" * 100_000,
        "topology:\n  nodes:\n    " + "- " * 100_000,
        "[[link]]\nends = " + "[" * 100_000,
        "[[link]]\n" + "a." * 100_000 + "a = 1",
    ],
    ids=lambda text: text[:20],
)
def test_deep_nesting_is_refused(text, refusal):
    assert "nested more than 64 deep" in refusal(text)


@pytest.mark.parametrize("root", ["graphml", "network", "lolz"])
@pytest.mark.parametrize("entity", ['"ha"', 'SYSTEM "other.txt"'])
def test_xml_entities_are_refused(root, entity, refusal):
    message = refusal(f'<?xml version="1.0"?>\n<!DOCTYPE {root} [<!ENTITY a {entity}>]><{root}/>')
    assert message.startswith(", line 2: XML entities")


def test_a_yaml_alias_bomb_is_refused(refusal):
    levels = "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))
    assert "aliases expand past the limit" in refusal(
        f"a0: &a0 x\n{levels}topology:\n  nodes: *a12"
    )


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("net", "", "is empty"),
        ("net", "# only a comment\n", "holds no nodes"),
        ("net", "source,target\n", "holds no nodes"),
        ("net", '{"nodes": [], "links": []}', "holds no nodes"),
        ("net", "graph {}", "holds no nodes"),
        ("net.toml", "version = 1", "holds no nodes"),
        ("net", '{"detail": "Invalid token"}', "this JSON is in none of the formats"),
        ("net", "<!DOCTYPE html><html>Log in</html>", "this XML is in none of the formats"),
        ("net", "This is not a topology at all.\n", "in no known format"),
        ("net", "nodes:\n  - a\n  - b\n", "YAML other than containerlab's"),
        ("net", "*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n", "Pajek"),
        ("net.json", "Bad Gateway", "not valid JSON"),
        ("net.graphml", "Bad Gateway", "not valid XML"),
        ("net", '// saved by hand\n{"links": []}', "line 1: JSON does not allow comments"),
        ("net.yml", "Bad Gateway", "in none of the formats"),
        ("net", '{"links": [{"source": 1}], "links": []}', 'the key "links" twice'),
    ],
)
def test_what_is_no_network_is_refused_with_the_cause(name, text, cause, refusal):
    assert cause in refusal(text, name)


def test_an_unknown_format_gets_a_suggestion(one):
    with pytest.raises(InputError, match='Did you mean "graphml"'):
        one("x,y", format="grapml")
