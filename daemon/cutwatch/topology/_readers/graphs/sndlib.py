"""SNDlib's network files, native and XML. Capacities and demands are taken as Mbit/s."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cutwatch.topology._draft.draft import Draft, LinkFacts, NodeFacts
from cutwatch.topology._readers.labels import LabelledLink, LabelledNodes, add_labelled
from cutwatch.topology._syntax import xml
from cutwatch.topology._syntax.file import File
from cutwatch.topology._syntax.values import is_on_globe, number, point
from cutwatch_core._internal import LINK_ATTRIBUTES, quote

Places = dict[str, tuple[float, float] | None]

UNIT = 1e6

_NODE = re.compile(r"([^\s()]+)\s*(?:\(\s*([^\s(),]+)[\s,]+([^\s()]+)\s*\))?")
_LINK = re.compile(r"([^\s()]+)\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)(.*)")
_SECTION = re.compile(r"(\w+)\s*\(\s*(\))?")


class ListedDemand(NamedTuple):
    line: int
    source: str
    target: str
    bps: float


def recognises(file: File) -> bool:
    if file.syntax == "xml":
        return xml.root_tag(file) == "network" and bool(re.search("sndlib|<networkStr", file.head))
    return bool(re.search(r"(?im)^[ \t]*(\?SNDlib|NODES[ \t]*\([ \t]*$)", file.head))


def read(file: File, draft: Draft) -> None:
    root = xml.parse(file) if file.syntax == "xml" else None
    places, links, pixels = _from_xml(file, root) if root else _from_text(file)
    # Some networks give pixels where the format asks for degrees.
    on_globe = not pixels and all(is_on_globe(place) for place in places.values() if place)
    nodes: LabelledNodes = {
        name: (None, NodeFacts(globe=place) if on_globe else NodeFacts(drawing=place))
        for name, place in places.items()
    }
    numbers = add_labelled(draft, nodes, links)
    for demand in demands(file, root):
        for name in (demand.source, demand.target):
            if name not in numbers:
                raise file.error(f"a demand ends at {quote(name)}, which is no node.", demand.line)
        draft.demands[demand.source, demand.target] += demand.bps


def demands(file: File, root: xml.XmlElement | None = None) -> Iterator[ListedDemand]:
    """Give the demands. `root` is that of the file's XML, if it is parsed already."""

    def demand(line: int, source: str, target: str, written: str) -> ListedDemand:
        if (rate := number(written)) is None or rate < 0:
            raise file.error(f"a demand is a number, 0 or more, not {quote(written)}.", line)
        return ListedDemand(line, source, target, rate * UNIT)

    if file.syntax == "xml":
        for each in (root or xml.parse(file)).all("demands", "demand"):
            yield demand(each.line, *map(each.text_at, ("source", "target", "demandValue")))
        return
    for section, place, line in _entries(file):
        if section != "DEMANDS":
            continue
        parts = _LINK.fullmatch(line)
        if not parts or len(parts[4].split()) < 2:
            example = "D1 ( Kiel Ulm ) 1 34.0 UNLIMITED"
            raise file.error(f'expected a line like "{example}", not {quote(line)}.', place)
        yield demand(place, parts[2], parts[3], parts[4].split()[1])


def _link_facts(link_id: str | None, capacity: str | None, routing_cost: str | None) -> LinkFacts:
    """Only what is installed is a speed: the modules are offers. SNDlib writes 0 for "none"."""
    speed, cost = number(capacity) or 0, number(routing_cost) or 0
    facts = LinkFacts(link_id)
    if speed > 0:
        facts.values += ((LINK_ATTRIBUTES["link_speed"], speed * UNIT),)
    if cost > 0:
        facts.values += ((LINK_ATTRIBUTES["link_metric"], (cost, cost)),)
    return facts


def _from_xml(file: File, root: xml.XmlElement) -> tuple[Places, list[LabelledLink], bool]:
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
        facts = _link_facts(
            link.attributes.get("id", "").strip() or None,
            link.text_at("preInstalledModule", "capacity"),
            link.text_at("routingCost"),
        )
        links.append((source, target, facts))
    kinds = [
        each.attributes.get("coordinatesType") for each in root.all("networkStructure", "nodes")
    ]
    return places, links, "pixel" in kinds


def _from_text(file: File) -> tuple[Places, list[LabelledLink], bool]:
    places: Places = {}
    links: list[LabelledLink] = []
    for section, place, line in _entries(file):
        if section == "NODES" and (node := _NODE.fullmatch(line)):
            places[node[1]] = point(node[2], node[3])
        elif section == "LINKS" and (link := _LINK.fullmatch(line)):
            before_modules: list[str] = link[4].partition("(")[0].split()
            capacity, _, routing_cost = [*before_modules, "", "", ""][:3]
            links.append((link[2], link[3], _link_facts(link[1], capacity, routing_cost)))
        elif section in ("NODES", "LINKS"):
            example = "Kiel ( 10.1 54.3 )" if section == "NODES" else "L1 ( Kiel Ulm ) …"
            raise file.error(f'expected a line like "{example}", not {quote(line)}.', place)
    return places, links, False


def _entries(file: File) -> Iterator[tuple[str, int, str]]:
    """Give each line inside a section, with the section's name and the line's number."""
    section, opened, depth = "", 0, 0
    seen = set()
    for place, written in enumerate(file.text.split("\n"), start=1):
        line = written.partition("#")[0].strip()
        if not line or line.startswith("?"):
            continue
        inside = depth > 0
        depth += line.count("(") - line.count(")")
        if not inside:
            if not (heading := _SECTION.fullmatch(line)):
                raise file.error(f'expected a section, as "LINKS (", not {quote(line)}.', place)
            section, opened = heading[1].upper(), place
            seen.add(section)
        elif depth > 0:
            yield section, place, line
        elif line != ")" and section in ("NODES", "LINKS"):
            raise file.error('this line has a ")" too many.', place)
    if depth > 0:
        raise file.error(f"the file is cut short: the {section} section is not closed.", opened)
    if "LINKS" not in seen:
        raise file.error("it has no LINKS section. Is it cut short?")
