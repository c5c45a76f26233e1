"""`cutwatch labels`, on files."""

import json
import unicodedata
from pathlib import Path

import pytest

from tests.support.command import cutwatch, cutwatch_json


def topology(folder, links, name="network.toml"):
    tables = (f"[[link]]\nends = {json.dumps(list(link))}\n" for link in links)
    (folder / name).write_text("".join(tables))
    return folder / name


@pytest.fixture
def ring(tmp_path):
    return topology(tmp_path, ["ab", "bc", "cd", "da"])


def test_a_cut_is_decided_once_the_topology_is_gone(ring, tmp_path):
    assert "Wrote 4 labels" in cutwatch("labels", "mark", ring, "--out", tmp_path / "x/y").stdout
    ring.unlink()
    a, b, c, d = (tmp_path / f"x/y/{name}.label" for name in "abcd")
    assert cutwatch_json("labels", "decode", a, c, b) == {"cut": False}
    assert cutwatch("labels", "decode", a, c, b, d).stdout == "Cut: no path joins a and c.\n"


def test_endpoints_get_a_plain_warning(ring, tmp_path):
    assert cutwatch("labels", "mark", ring, "--out", tmp_path).stderr == ""
    ring.write_text(ring.read_text() + '[[node]]\nname = "b"\ntransit = false\n')
    marked = cutwatch("labels", "mark", ring, "--out", tmp_path, "--json")
    assert marked.stderr.startswith("warning: labels take every node for a transit node")
    assert json.loads(marked.stdout)["labels"] == 4


def test_known_failures(ring, tmp_path):
    known = tmp_path / "known.json"
    known.write_text('{"a": {"links": [["a", "b"], "c--d"]}, "c": {"nodes": ["b"]}}')
    files = cutwatch_json("labels", "mark", ring, "--out", tmp_path, "--known", known)["files"]
    assert cutwatch_json("labels", "decode", files["a"], files["c"]) == {"cut": True}
    assert cutwatch_json("labels", "decode", files["c"], files["a"]) == {"cut": False}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": {"node": ["b"]}}', '"a": unknown key "node". Did you mean "nodes"?'),
        ('{"a": {"links": [["a"]]}}', "a link is an id or a pair of nodes"),
        ('{"a": {"nodes": ["z"]}}', 'known.json: no node "z"'),
        ("{", "known.json: this is not JSON"),
    ],
)
def test_a_wrong_file_of_known_failures_is_refused(ring, tmp_path, text, message):
    (tmp_path / "known.json").write_text(text)
    arguments = [ring, "--out", tmp_path / "out", "--known", tmp_path / "known.json"]
    assert message in cutwatch("labels", "mark", *arguments, status=2).stderr
    assert not (tmp_path / "out").exists()


def test_awkward_names_get_distinct_files_inside_the_folder(tmp_path):
    names = ["../x", "..", ".", "a/b", "a%2Fb", "a\\b", "-rf", "R1", "r1", "Köln", "Ko\u0308ln"]
    names += [
        "x" * 300,
        "x" * 299 + "y",
        "界" * 100,
        "a b",
        "\x1b[31m",
        "ß",
        "ss",
        "r1+83dd8a0c5b69bd30",
    ]
    out = tmp_path / "out"
    source = topology(tmp_path, [("hub", name) for name in names])
    files = cutwatch_json("labels", "mark", source, "--out", out)["files"]
    paths = [Path(path) for path in files.values()]
    assert set(tmp_path.rglob("*")) == {source, out, *paths}
    assert all(path.parent == out and path.name[0] not in ".-" for path in paths)
    assert all(path.name.isprintable() for path in paths)
    folded = {unicodedata.normalize("NFD", path.name.casefold()) for path in paths}
    assert len(folded) == len({path.read_bytes() for path in paths}) == len(names) + 1


def test_marking_again_replaces_links_and_warns_of_old_labels(ring, tmp_path):
    out, elsewhere = tmp_path / "out", tmp_path / "elsewhere"
    cutwatch("labels", "mark", ring, "--out", out)
    elsewhere.write_text("mine")
    (out / "a.label").unlink()
    (out / "a.label").symlink_to(elsewhere)
    done = cutwatch("labels", "mark", ring, "--out", out, "--exclude-node", "d")
    assert "also holds 1 label that this topology did not make: d.label" in done.stderr
    assert elsewhere.read_text() == "mine"
    refusal = cutwatch("labels", "decode", out / "a.label", out / "d.label", status=2).stderr
    assert "d.label: this label and the first come from different networks" in refusal


def test_files_that_cannot_be_used_are_named(ring, tmp_path):
    refusal = cutwatch("labels", "decode", ring, ring, status=2).stderr
    assert "network.toml: this label is damaged, or is not a cutwatch label" in refusal
    refusal = cutwatch("labels", "decode", tmp_path / "gone", ring, status=2).stderr
    assert "gone: No such file" in refusal
    assert "not a folder" in cutwatch("labels", "mark", ring, "--out", ring, status=2).stderr
