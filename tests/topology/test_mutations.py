"""Damaged input gets a result or a clear error, and a quick path never changes which."""

import random
import re

import pytest

from cutwatch.topology import InputError
from cutwatch.topology._load import read
from cutwatch.topology._readers.native import reader as native
from cutwatch.topology._readers.native import shapes as native_shapes
from cutwatch.topology._syntax.toml_shapes import Irregular
from tests.topology import writers

LINKS = [("Köln", "y"), ("y", "z"), ("z", "Köln")]
TOML = """# Bob's "campus"
version = 1

[[node]]
name = "x"
aliases = ["192.0.2.1", "ex"]  # its "other" names
transit = false

[[link]]
ports = ["Et1", ""]
ends = ["ex", "K\\u00f6ln"]
# 19" rack
[[node]]
name = " y "
groups = "power"
chassis_id = "c"
lat = 1.5
lon = 2

[[link]]
id = "l1"
ends = ["y", "x"]
groups = ["duct", "card"]
availability = 0.5

[[link]]
ends = ["y", "z"]

[[group]]
name = "tray"
links = ["l1", ["y", "z"]]
"""
SAMPLES = {
    "sheet": "Title\nDevice A;Port A;Device B;Port B;Status;Type B;id\nx;e1;pp1;front 1;up;;1\n"
    'pp1;rear 1;"y";e1;up;server;2\ny;e2;;;;;\ny;e3;z;e1;planned;;3\n',
    "four columns": "x,Et1,y,Et1\ny,Et2,z,Et1\nz,Et2,x,Et2\n",
    "node and port": "x:swp1 y:swp1 0,5\ny:swp2 z:swp1 1,5\n",
    "toml": TOML,
    "dot": 'strict graph g { node [function="host"]; subgraph s { a; "b" + "c" } /* c */\n'
    'a:p:n -- { "d:e1" e } [id=<x<b>y</b>>, transit=0]; }',
    **{w.__name__: w(LINKS) for w in (writers.gml, writers.sndlib_text, writers.containerlab)},
}
FILLINGS = [*"\"'[]{}()<>:,;=.#\\\n\t é\x1b", "", '""', "-", "9" * 5000, "\n[[", "\n[x]\n"]


def mutations(text, count):
    rng = random.Random(1)
    for _ in range(count):
        parts = re.findall(r"\w+|\W", text) if rng.random() < 0.7 else text.splitlines(True)
        for _ in range(rng.choice([1, 1, 2, 4])):
            place = rng.randrange(len(parts))
            parts[place : place + rng.choice([0, 1])] = [rng.choice(rng.choice([parts, FILLINGS]))]
        yield "".join(parts)


def outcome(path):
    try:
        topology = read([path])
    except InputError as error:
        assert str(path) in str(error)
        assert str(error).isprintable()
        return str(error)
    inventory = topology.inventory
    links = [inventory.link_id(link) for link in range(inventory.graph.link_count)]
    kept = ("groups", "aliases", "coordinates", "link_availability", "endpoints")
    facts = [getattr(inventory, name) for name in kept]
    return inventory.names.items, links, facts, topology.chassis_ids, topology.notes


@pytest.mark.parametrize("sample", SAMPLES)
def test_mutated_text_is_read_or_refused(sample, tmp_path):
    path, kinds = tmp_path / "net", set()
    for text in mutations(SAMPLES[sample], 100):
        path.write_text(text)
        kinds.add(type(outcome(path)))
    assert kinds == {str, tuple}


def test_toml_read_by_shapes_is_what_tomllib_reads(tmp_path, monkeypatch):
    def refuse(_):
        raise Irregular

    assert native_shapes.read_by_shapes(TOML).nodes == ["x", "y"]
    path = tmp_path / "net.toml"
    for text in (TOML, *mutations(TOML, 300)):
        path.write_text(text)
        quick = outcome(path)
        with monkeypatch.context() as patch:
            patch.setattr(native, "read_by_shapes", refuse)
            assert outcome(path) == quick, text
