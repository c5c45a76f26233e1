"""The formats, and telling which one a file is in.

A reader is a module in `_readers` with two functions:

- `recognises(file) -> bool`, which is asked only about files of the format's syntax;
- `read(file, draft)`, or `read_all(files, draft)` if its files make sense only together.
"""

import importlib
from types import ModuleType
from typing import NamedTuple

from cutwatch._base.errors import InputError
from cutwatch.topology._syntax.file import File
from cutwatch_core._internal import quote, suggest


class Format(NamedTuple):
    name: str
    module: str
    syntaxes: tuple[str, ...]
    suffixes: tuple[str, ...] = ()
    """A file so named that no reader recognises is damaged, and this reader can say where."""
    other_names: tuple[str, ...] = ()

    @property
    def is_typed(self) -> bool:
        """Whether people write its names and ports freely, and not for cutwatch."""
        return self.name in ("csv", "netbox", "dot", "gml", "graphml", "node-link")

    @property
    def reader(self) -> ModuleType:
        return importlib.import_module(f"cutwatch.topology._readers.{self.module}")


# The first that recognises a file reads it, so the particular come before the general.
FORMATS = [
    Format("netjson", "graphs.netjson", ("json",)),
    Format("zigbee2mqtt", "zigbee2mqtt", ("json",)),
    Format("meshviewer", "meshviewer", ("json",)),
    Format("netbox", "netbox.reader", ("json", "text"), (), ("nautobot",)),
    Format("node-link", "graphs.node_link", ("json",), (".json",)),
    Format("graphml", "graphs.graphml", ("xml",), (".graphml", ".xml")),
    Format("sndlib", "graphs.sndlib", ("xml", "text")),
    Format("lldp", "lldp.reader", ("json", "xml", "text"), (), ("cdp",)),
    Format("dot", "graphs.graphviz", ("text",), (".dot", ".gv"), ("graphviz", "ptm")),
    Format("gml", "graphs.gml", ("text",), (".gml",)),
    Format("containerlab", "containerlab", ("text",), (".clab.yml", ".clab.yaml")),
    Format("toml", "native.reader", ("text",), (".toml",), ("native",)),
    Format("csv", "table.reader", ("text",), (), ("tsv", "edgelist")),
]


def named(name: str) -> Format:
    for format in FORMATS:
        if name.strip().lower() in (format.name, *format.other_names):
            return format
    names = sorted(format.name for format in FORMATS)
    hint = suggest(name, names) or f" There are: {', '.join(names)}."
    raise InputError(f"no topology format {quote(name)}.{hint}")


def detect(file: File) -> Format | None:
    possible = (format for format in FORMATS if file.syntax in format.syntaxes)
    if found := next((format for format in possible if format.reader.recognises(file)), None):
        return found
    name = file.plain_path.name.lower()
    if file.syntax == "text":
        return next((format for format in FORMATS if name.endswith(format.suffixes)), None)
    return None
