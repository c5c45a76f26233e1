import json
import shutil

import networkx as nx
import pytest

from cutwatch.topology import InputError, load

KEYS = ("nodes", "links", "components", "bridges", "articulation_points")
# The manifest marks its own counts for these as outdated.
CORRECTED = {
    # Each of its two circuits is cabled at one end only, so neither is a link.
    "netbox/demo-buffalo-cables.json": (2, 3, 1, 0, 0),
    # Two of the manifest's nodes are placeholder addresses, with one link each.
    "zigbee2mqtt/networkmap-large.json": (30, 34, 7, 17, 3),
}


def counts(network):
    graph = network.to_networkx()
    return (
        len(graph),
        graph.number_of_edges(),
        nx.number_connected_components(graph),
        len(list(nx.bridges(graph))),
        len(list(nx.articulation_points(graph))),
    )


@pytest.fixture
def manifest(corpus):
    return json.loads((corpus / "manifest.json").read_text())


def test_every_file_gives_its_counts_whatever_it_is_called(corpus, manifest, tmp_path):
    wanted = {e["path"]: tuple(e[key] for key in KEYS) for e in manifest if not e.get("refuse")}
    wanted |= {e["path"]: CORRECTED[e["path"]] for e in manifest if e.get("outdated")}
    got = {path: counts(load(shutil.copy(corpus / path, tmp_path / "net"))) for path in wanted}
    assert got == wanted


def test_a_file_with_no_network_is_refused(corpus, manifest):
    refused = [entry["path"] for entry in manifest if entry.get("refuse")]
    assert refused
    for path in refused:
        with pytest.raises(InputError, match="holds no nodes"):
            load(corpus / path)


@pytest.mark.parametrize(
    "paths",
    [
        ("zoo-gml/Kdl.gml", "zoo-graphml/Kdl.graphml"),
        ("zoo-gml/Interoute.gml", "zoo-graphml/Interoute.graphml"),
        ("sndlib/germany50.txt", "sndlib/germany50.xml"),
    ],
)
def test_one_network_in_two_formats_merges_into_itself(corpus, paths):
    alone, merged = load(corpus / paths[0]), load([corpus / path for path in paths])
    assert (merged.nodes, merged.links) == (alone.nodes, alone.links)
