"""SNDlib's network files, native and XML. Demands and paths are not links."""

import re
from collections.abc import Iterator

from cutwatch.topology._draft.draft import Draft, LinkFacts, NodeFacts
from cutwatch.topology._readers.labels import LabelledLink, add_labelled
from cutwatch.topology._syntax import xml
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.values import is_on_globe, point
from cutwatch_core._internal import quote

Places = dict[str, tuple[float, float] | None]

_NODE = re.compile(r"([^\s()]+)\s*(?:\(\s*([^\s(),]+)[\s,]+([^\s()]+)\s*\))?")
_LINK = re.compile(r"([^\s()]+)\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\).*")
_SECTION = re.compile(r"(\w+)\s*\(\s*(\))?")


def recognises(file: File) -> bool:
    if file.syntax == "xml":
        return xml.root_tag(file) == "network" and bool(re.search("sndlib|<networkStr", file.head))
    return bool(re.search(r"(?im)^[ \t]*(\?SNDlib|NODES[ \t]*\([ \t]*$)", file.head))


def read(file: File, draft: Draft) -> None:
    places, links, pixels = _from_xml(file) if file.syntax == "xml" else _from_text(file)
    # Some networks give pixels where the format asks for degrees.
    on_globe = not pixels and all(is_on_globe(place) for place in places.values() if place)
    nodes: dict[str, tuple[str | None, NodeFacts]] = {
        name: (None, NodeFacts(globe=place) if on_globe else NodeFacts(drawing=place))
        for name, place in places.items()
    }
    add_labelled(draft, nodes, links)


def _from_xml(file: File) -> tuple[Places, list[LabelledLink], bool]:
    root = xml.parse(file)
    places: Places = {}
    for node in root.all("networkStructure", "nodes", "node"):
        if not (name := node.attributes.get("id", "").strip()):
            raise file.error('this node has no "id".', node.line)
        places[name] = point(node.text_at("coordinates", "x"), node.text_at("coordinates", "y"))
    links: list[LabelledLink] = []
    for link in root.all("networkStructure", "links", "link"):
        source, target = link.text_at("source"), link.text_at("target")
        if not source or not target:
            raise file.error("this link lacks a <source> or a <target>.", link.line)
        links.append((source, target, LinkFacts(link.attributes.get("id", "").strip() or None)))
    kinds = [
        each.attributes.get("coordinatesType") for each in root.all("networkStructure", "nodes")
    ]
    return places, links, "pixel" in kinds


def _from_text(file: File) -> tuple[Places, list[LabelledLink], bool]:
    places: Places = {}
    links: list[LabelledLink] = []
    for section, number, line in _entries(file):
        if section == "NODES" and (node := _NODE.fullmatch(line)):
            places[node[1]] = point(node[2], node[3])
        elif section == "LINKS" and (link := _LINK.fullmatch(line)):
            links.append((link[2], link[3], LinkFacts(link[1])))
        elif section in ("NODES", "LINKS"):
            example = "Kiel ( 10.1 54.3 )" if section == "NODES" else "L1 ( Kiel Ulm ) …"
            raise file.error(f'expected a line like "{example}", not {quote(line)}.', number)
    return places, links, False


def _entries(file: File) -> Iterator[tuple[str, int, str]]:
    """Give each line inside a section, with the section's name and the line's number."""
    section, opened, depth = "", 0, 0
    seen = set()
    for number, written in enumerate(file.text.split("\n"), start=1):
        line = written.partition("#")[0].strip()
        if not line or line.startswith("?"):
            continue
        inside = depth > 0
        depth += line.count("(") - line.count(")")
        if not inside:
            if not (heading := _SECTION.fullmatch(line)):
                raise file.error(f'expected a section, as "LINKS (", not {quote(line)}.', number)
            section, opened = heading[1].upper(), number
            seen.add(section)
        elif depth > 0:
            yield section, number, line
        elif line != ")" and section in ("NODES", "LINKS"):
            raise file.error('this line has a ")" too many.', number)
    if depth > 0:
        raise file.error(f"the file is cut short: the {section} section is not closed.", opened)
    if "LINKS" not in seen:
        raise file.error("it has no LINKS section. Is it cut short?")
