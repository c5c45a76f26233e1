"""The text of `show lldp neighbors` and `show cdp neighbors`, perhaps in a terminal's log."""

import re
from collections.abc import Iterator
from itertools import pairwise

from cutwatch.topology._readers.unread import refuse_by_name, refuse_neighbour_table
from cutwatch.topology._syntax.file import File
from cutwatch_core._internal import quote

from .documents import document_reports, mentions_neighbours, with_text
from .records import Chassis, NeighbourList, Sighting, far_ports, given, neighbour
from .tables import TABLES, TableDialect
from .templates import by_template, form_of

_Line = tuple[int, str]

# The detailed forms are lines of "label: value". ntc-templates drops their nameless neighbours
# and EOS's capabilities, and has nothing for Junos, so here is what each label means.
_LABELS = {
    label: field
    for field, labels in {
        "port": "local intf, local interface, local port id, interface",
        "device": "device id",
        "name": "system name, sysname",
        "id": "chassis id",
        "far": "port id, port id (outgoing port)",
        "description": "port description",
        "able": "enabled capabilities, enabled, capabilities",
        "address": "ip, ip address, ipv4 address, management address, address",
    }.items()
    for label in labels.split(", ")
}
_STARTS = ("local intf", "local interface", "chassis id", "device id")
_DETAIL = re.compile(
    r"(?im)^[ \t]*+(?:(?:device|chassis) id[ \t]*+:|Interface \S++ detected \d++ LLDP)"
)
_DETAILS_PORT = re.compile(r"(?i)port id(?: \(outgoing port\))?[ \t]*+:|LLDP neighbor")
_EOS_PORT = re.compile(r"(?i)Interface (\S+) detected \d+ LLDP")
_SECOND_LABEL = re.compile(r"(?i),\s*+(?=Port ID \(|Capabilities\s*+:)")
_PROMPT = re.compile(
    r"(?:RP/[\w/]++:|[\w.-]++@|<)?([^\W_][\w.-]*+)(?::re\d|\([\w./ -]*+\))?[#>](.*)"
)
_PAGER = re.compile(r"\x1b\[[\d;?]*+[A-Za-z]| ?--More-- ?|---\(more[ \d%]*+\)---|\x08++ *+\x08*+")
_STRUCTURED = re.compile(
    r"(?im)^\S++ ?+sh\w* (?:lldp|cdp) [\w ]*+\| ?(?:display )?(?:json|xml).*+\s++[{<]"
)
_AD_HOC = re.compile(r"(?m)^(\S++) \| (?:SUCCESS|CHANGED|FAILED!|UNREACHABLE!) => (?=\{)")
_NOT_A_ROW = re.compile(r"[-=` \t]*$")
_ROUTING_ENGINE = re.compile(r"\{(master|backup|primary)(:\w+)?\}$")
_TOTAL = re.compile(r"(?i)\s*Total (?:cdp )?entries displayed\s*+:\s*+(\d{1,9})")
_PORT_COLUMN = 12
_LONGEST_EXCUSE = 2000
# What a device or ssh prints in the place of a table.
_FAILED = re.compile(
    r"(?i)\s*+(?:\S++[#>].*+\s++)?(?:[{\[]\s*+[}\]]\s*+\Z|null\s*+\Z|\Z|ssh: |Permission denied"
    r"|%? ?(?:LLDP|CDP) is not|\^?\s*+% ?Invalid|ERROR: No neighbou?r|Connection (?:closed|timed)"
    r'|\{(?s:.{0,200}?)"(?:failed|unreachable)": ?true'
    r"|.{0,80}(?:command not found|unable to connect to socket)"
    r"|(?:Capability codes:.*+\n(?:[ \t].*+\n|\n)*+)?Total (?:cdp )?entries displayed ?: 0)"
)


def is_show_output(file: File) -> bool:
    head = _PAGER.sub("", file.head)
    if (_DETAIL.search(head) and _DETAILS_PORT.search(head)) or form_of(head):
        return True
    if _STRUCTURED.search(head) or (_AD_HOC.search(head) and "net_neighbors" in file.text):
        return True
    return any(_table(line.strip()) for line in head.split("\n") if "ID" in line.upper())


def is_silent(file: File) -> bool:
    """Tell whether a file is empty, or holds only the reason why it is."""
    return bool(
        len(file.text) < _LONGEST_EXCUSE and _FAILED.match(file.text)
    ) and not is_show_output(file)


def text_reports(file: File, labels: tuple[str, ...]) -> tuple[list[NeighbourList], list[str]]:
    """Give a report for each device whose prompt is there, and warnings."""
    if _AD_HOC.search(file.head):
        return list(_ansible_reports(file)), []
    reports: dict[str | None, NeighbourList] = {}
    warnings: list[str] = []
    detailed: set[str | None] = set()
    for prompt, lines in _commands(file):
        if document := _document(file, lines):
            for each in document_reports(document, labels):
                report = reports.setdefault(prompt, NeighbourList(Chassis(prompt), labels))
                report.sightings += each.sightings
            continue
        if parsed := by_template(file, "\n".join(line for _, line in lines)):
            reports.setdefault(prompt, NeighbourList(Chassis(prompt), labels)).sightings += parsed
            continue
        in_tables = list(_rows(file, lines, warnings))
        in_detail = list(_details(lines))
        found = [*(each for each in in_tables if each), *(each for each in in_detail if each.port)]
        if in_tables or in_detail:
            reports.setdefault(prompt, NeighbourList(Chassis(prompt), labels)).sightings += found
        else:
            refuse_neighbour_table(
                with_text(file, "\n".join(line for _, line in lines)), by_name=True
            )
        if in_detail:
            detailed.add(prompt)
    if not all(reports[prompt].sightings for prompt in detailed):
        refuse_by_name(file)
        raise file.error('it names no local ports. Add "show lldp neighbors" to the file.')
    if not reports:
        raise file.error("it holds no LLDP or CDP neighbours in a form that cutwatch reads.")
    if None in reports and len(reports) > 1:
        raise file.error("the first neighbours have no prompt above them to say whose they are.")
    return list(reports.values()), warnings


def _ansible_reports(file: File) -> Iterator[NeighbourList]:
    """Read what the `ansible` command prints: for each host a line, and then JSON."""
    _, *parts = _AD_HOC.split(file.text)
    for host, text in zip(parts[::2], parts[1::2], strict=True):
        if "net_neighbors" in text:
            yield from document_reports(with_text(file, text[: text.rfind("}") + 1]), (host,))
        else:
            yield NeighbourList(Chassis(None), (host,))


def _document(file: File, lines: list[_Line]) -> File | None:
    """Give the output of a command if it is a list of neighbours in JSON or XML."""
    text = "\n".join(line for _, line in lines if not _ROUTING_ENGINE.match(line)).strip()
    if not text.startswith(("{", "<")):
        return None
    document = with_text(file, text)
    return document if document.syntax != "text" and mentions_neighbours(document) else None


def _commands(file: File) -> Iterator[tuple[str | None, list[_Line]]]:
    """Cut the text at its prompts, and give the output of each command with the device's name."""
    prompt: str | None = None
    lines: list[_Line] = []
    for number, raw in enumerate(_PAGER.sub("", file.text).split("\n"), start=1):
        line = raw.expandtabs().rstrip()
        found = _PROMPT.match(line)
        if not found or not re.match(r"(?i)\s*+(?:$|do |sh|dis|ter|exit|quit|en|set )", found[2]):
            lines.append((number, line))
            continue
        # A paste often starts below its prompt and ends with the next.
        yield prompt or (found[1] if not found[2] else None), lines
        prompt, lines = found[1], []
    yield prompt, lines


def _table(line: str) -> tuple[TableDialect, int] | None:
    for table in TABLES:
        if header := table.header.match(line):
            return table, header.start(1)
    return None


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _rows(file: File, lines: list[_Line], warnings: list[str]) -> Iterator[Sighting | None]:
    """Give the neighbours in brief tables, and None for each header."""
    current, indent, above, count = None, 0, "", 0
    ended: set[TableDialect] = set()
    filled = [(number, line) for number, line in lines if line]
    is_joined = False
    for (number, whole), (_, following) in pairwise([*filled, (0, "")]):
        if is_joined:
            is_joined = False
            continue
        if found := _table(whole.lstrip()):
            if found[0] in ended:
                message = "a second table starts here, with no prompt to say whose it is."
                raise file.error(f"{message} Use one file a device.", number)
            current, indent, above, count = found, _indent(whole), "", 0
            yield None
        if found or not current or _NOT_A_ROW.match(whole) or _ROUTING_ENGINE.match(whole):
            continue
        table, column = current
        line = whole[indent:] if whole[:indent].isspace() else whole
        if _indent(following) - indent > column + _PORT_COLUMN and len(following.split()) < 3:
            # NX-OS moves a long far port to the next line.
            line, is_joined = f"{line} {following.strip()}", True
        if total := _TOTAL.match(line):
            if int(total[1]) != count:
                warnings.append(
                    f"the table in {file.path.name} has {count} of its {total[1]} rows."
                )
            current = None
        elif _DETAIL.match(line) or line.lower().startswith(("capability codes", "last table")):
            current = None
        elif not above and len(line.split()) == 1:
            above = line.strip()
        elif sighting := table.read(line, above, column):
            above, count = "", count + 1
            ended.add(table)
            yield sighting
        elif not above and not _indent(line) and _indent(following) > indent:
            above = line
        else:
            raise file.error(f"this is no row of a table of neighbours: {quote(line)}", number)
    if current and above:
        raise file.error(f"the table is cut short after {quote(above)}.", lines[-1][0])


def _details(lines: list[_Line]) -> Iterator[Sighting]:
    fields: dict[str, str] = {}
    started: set[str] = set()
    port = ""
    for _, line in [*lines, (0, "Device ID:")]:
        heading = _EOS_PORT.match(line.lstrip())
        for part in _SECOND_LABEL.split(line):
            label, colon, value = part.partition(":")
            label = " ".join(label.lstrip("- ").lower().split()) if colon else ""
            is_next = label in started or "device id" in (label, *started)
            if heading or (label in _STARTS and is_next):
                if fields.keys() & {"id", "device"}:
                    yield _detail(fields, port)
                fields, started = {}, set()
                port = heading[1] if heading else port
            if label in _STARTS:
                started.add(label)
            # LLDP-MED has "Capabilities" too, of another kind.
            if label in _LABELS and (label != "capabilities" or "device" in fields):
                fields.setdefault(_LABELS[label], value.strip())


def _detail(fields: dict[str, str], port: str) -> Sighting:
    chassis = neighbour(
        fields.get("device") or fields.get("name"),
        fields.get("id"),
        fields.get("address", "").split()[:1] if given(fields.get("address")) else (),
        capabilities=[fields.get("able", "")],
        cdp="device" in fields,
    )
    far = far_ports(fields.get("far"), fields.get("description"))
    return Sighting(port or fields.get("port", ""), chassis, far)
