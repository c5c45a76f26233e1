import json

import pytest

from cutwatch.topology import InputError
from cutwatch.topology._load import read


class Loaded:
    """A topology, in the terms that tests state."""

    def __init__(self, topology):
        self.topology = topology
        self.inventory = inventory = topology.inventory
        self.nodes = list(inventory.names.items)
        self.links = [inventory.link_id(link) for link in range(inventory.graph.link_count)]
        self.endpoints = sorted(map(inventory.name, inventory.endpoints))
        doubts = inventory.doubts
        self.doubtful = sorted(map(inventory.name, {*doubts.nodes, *doubts.paths}))
        # A link that is in doubt only for its node is not listed besides.
        remedies = {doubt.remedy for doubt in doubts.paths.values()}
        own = [link for link, doubt in doubts.links.items() if doubt.remedy not in remedies]
        self.doubtful += sorted(map(inventory.link_id, own))
        self.said = "\n".join([*topology.notes, *topology.warnings])
        self.groups = {
            name: [*map(inventory.name, group.nodes), *map(inventory.link_id, group.links)]
            for name, group in inventory.groups.items()
        }

    def named(self, alias):
        return self.inventory.name(self.inventory.node(alias))

    def place(self, name):
        return self.inventory.coordinates[self.inventory.node(name)]


@pytest.fixture
def write(tmp_path_factory):
    """Write files by name into a new folder. What is not text or bytes is written as JSON."""

    def write(files):
        folder = tmp_path_factory.mktemp("files")
        for name, content in files.items():
            content = content if isinstance(content, str | bytes) else json.dumps(content)
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return folder

    return write


@pytest.fixture
def one(write):
    """Read one file, whose name gives no hint unless it is asked for."""
    return lambda content, name="net", **options: Loaded(
        read([write({name: content}) / name], **options)
    )


@pytest.fixture
def folder(write):
    return lambda files, **options: Loaded(read([write(files)], **options))


@pytest.fixture
def refusal(one):
    """Give the message with which a file is refused, after the file's name."""

    def refusal(content, name="net", **options):
        with pytest.raises(InputError) as caught:
            one(content, name, **options)
        _, named, message = str(caught.value).partition(f"/{name}")
        assert named, caught.value
        return message

    return refusal
