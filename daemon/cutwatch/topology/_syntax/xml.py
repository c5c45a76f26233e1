"""XML, without entities."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from cutwatch.topology._limits import DEEPEST, TOO_DEEP

from .file import File

_ROOT = re.compile(r"(?s)(?:\s|<\?.*?\?>|<!--.*?-->)*+<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?([\w.-]+)")


@dataclass(slots=True)
class XmlElement:
    tag: str
    """Without its namespace."""
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["XmlElement"] = field(default_factory=list)

    def all(self, *path: str) -> list["XmlElement"]:
        """Follow a path of tags down from here."""
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def text_at(self, *path: str) -> str:
        return next((element.text for element in self.all(*path)), "")

    def descendants(self) -> Iterator["XmlElement"]:
        for child in self.children:
            yield child
            yield from child.descendants()


def root_tag(file: File) -> str:
    """Give the tag of the root element. Entities are refused here, whatever the format."""
    if "<!ENTITY" in file.head:
        parse(file)
    root = _ROOT.match(file.head)
    return (root[1] if root else parse(file).tag).lower()


def parse(file: File) -> XmlElement:
    text = file.text.lstrip()
    lines_before = file.line_at(len(file.text) - len(text)) - 1
    parser = expat.ParserCreate()
    document = XmlElement("", {}, 0)
    open_elements: list[tuple[XmlElement, list[str]]] = [(document, [])]

    def line() -> int:
        return parser.CurrentLineNumber + lines_before

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > DEEPEST:
            raise file.error(TOO_DEEP, line())
        element = XmlElement(tag.rpartition(":")[2], attributes, line())
        open_elements[-1][0].children.append(element)
        open_elements.append((element, []))

    def end(_: str) -> None:
        element, parts = open_elements.pop()
        element.text = "".join(parts).strip()

    def refuse(*_: object) -> None:
        raise file.error("XML entities and declarations are not allowed.", line())

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda data: open_elements[-1][1].append(data)
    parser.EntityDeclHandler = parser.AttlistDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        problem = expat.ErrorString(error.code)
        cut_short = problem == expat.errors.XML_ERROR_NO_ELEMENTS or "unclosed" in problem
        message = "the XML is cut short." if cut_short else f"this is not valid XML: {problem}."
        raise file.error(message, error.lineno + lines_before) from None
    finally:
        # The parser and its handlers form a cycle, which must not keep the whole tree alive.
        open_elements.clear()
    return document.children[0]
