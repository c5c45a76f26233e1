"""Formats that people may try and that cutwatch does not read, so that a refusal can name them."""

import re

from cutwatch.topology._syntax.file import File

_TOP = r"\A(?:[#%].*+\n|\s)*+"
_JSON_KEY = r'"(?:{})"\s*:'.format
_XML_ROOT = r"\A(?:\s|<[?!][^>]*+>)*+<(?:\w+:)?(?:{})[\s>/]".format
_LINE = r"(?m)^[ \t]*+(?:{})".format

_NEIGHBOUR_TABLES = {
    "lldpctl's plain text (run it with -f json)": _LINE(r"LLDP neighbors:$"),
    "lldpctl's key-value text (run it with -f json)": _LINE(r"lldp\.\S+\.via="),
    "ProCurve's table of neighbours": _LINE(
        "LLDP Remote Devices? Information|CDP neighbors information"
    ),
    "Huawei's or Comware's table of neighbours": _LINE(
        r"\S+ ?display lldp|LLDP neighbor-information of port|Local Intf +Neighbor Dev"
        r"|.*Nearest nontpmr bridge|System Name +Local Interface +Chassis ID"
    ),
    "MikroTik's table of neighbours": _LINE(
        r"\[.{1,80}\] > /?ip[ /]neighbor|# +INTERFACE +ADDRESS +MAC-ADDRESS"
        r"|\d+ +interface=\S+ .*mac-address="
    ),
    "Aruba CX's table of neighbours (add detail to the command)": _LINE("LOCAL-PORT +CHASSIS-ID"),
    "Cumulus's table of neighbours (use lldpctl -f json)": _LINE("LocalPort +Speed +Mode"),
    "SONiC's or OcNOS's table of neighbours": _LINE("LocalPort +RemoteDevice +RemotePortID"),
    "Dell's table of neighbours": _LINE("Loc PortID +Rem Host Name"),
    "Broadcom ICOS's table of neighbours": _LINE("LLDP Remote Device Summary|Device ID +Intf "),
    "Ruckus's or Brocade's table of neighbours": _LINE(r"Lcl Port +Chassis ID|\+ Chassis ID \("),
    "Cisco Small Business's table of neighbours": _LINE("System capability legend"),
    "Allied Telesis's table of neighbours": _LINE("LLDP Detailed Neighbor Information"),
    "Alcatel's table of neighbours": _LINE("Remote LLDP .*Agents on Local"),
    "Ciena's table of neighbours": _LINE(r"\| +LLDP Neighbors +\|"),
    "FortiOS's table of neighbours": _LINE(r"\S+ chassis\.type\.txt:"),
}
# Whoever made it, such a table has a row of headings, or labels a chassis id on a line of its own.
_HEADINGS_OR_LABEL = re.compile(
    r"""(?imx) ^ (?![#%]) (?:
        (?= [^\d\n]* $ )
        (?= .*? (?: chassis[-_ ]?id | \b l(?:oca|c)?l [-_ ]? (?:port|int) ) )
        .*? (?:neighbou?r|remote|rem|peer|sys(?:tem)?|device) [-_ ]? (?:name|id|host|dev|sys|port)
      | [-+ \t]*+ (?:\w++[ ])? chassis [-_ ]? id [ \t]*+ [:=.]
    )"""
)

_BY_SYNTAX = {
    "text": {
        "Pajek": rf"(?i){_TOP}\*(vertices|network)\s",
        "Matrix Market": r"\A%%MatrixMarket",
        "DIMACS": r"\A(?:c(?: .*)?\n|\s)*+p [a-z]+ +\d+ +\d+",
        "UCINET's DL": r"(?i)\Adl[\s,]+n\s*=",
        "LEDA's graph format": rf"{_TOP}LEDA\.GRAPH",
        "Tulip's TLP": r"\A\s*\(tlp ",
        "Gephi's GDF": r"\A\s*nodedef>",
        "BRITE's output": r"\ATopology: \( *\d+ Nodes",
        "Rocketfuel's CCH": r"\A-?\d+ @\S+ .*\(\d+\) .*->",
        "a Mermaid diagram": rf"{_TOP}(```mermaid|(graph|flowchart) +(TB|TD|BT|LR|RL)\b)",
        "a PlantUML or nwdiag diagram": _LINE(r"@start(uml|nwdiag)|nwdiag *\{"),
        "a pointer to a file in Git LFS": r"\Aversion https://git-lfs",
        "an RTF document": r"\A\{\\rtf",
        "a script": r"\A#!/|(?m:^from mininet\b|^Vagrant\.configure)",
        "an SQL dump": _LINE(r"CREATE TABLE |INSERT INTO "),
        **_NEIGHBOUR_TABLES,
        "Nautobot's CSV of cables (save the reply of its API)": r"\A.*\btermination_a_id\b",
        "the output of snmpwalk": _LINE(r"[\w.:-]+\.\d+ = (STRING|INTEGER|Hex-STRING|OID): "),
        "the output of traceroute": _LINE(r"traceroute to \S+ \(|Tracing route to "),
        "an OSPF or IS-IS database": _LINE(r"OSPF Router with ID|IS-IS Level-\d .*[Dd]atabase"),
        "a device's configuration": _LINE(
            r"Building configuration|Current configuration ?:|set (system|interfaces) \S+ \S"
            r"|interface \S+\n +(description|ip|switchport|no|shutdown)\b|hostname \S+\n!"
        ),
        "an Ansible inventory": _LINE(r"\[[\w-]+:(vars|children)\]|\S+ +ansible_host="),
        "a Cisco Modeling Labs file": _LINE("node_definition: "),
        "YAML other than containerlab's": rf"{_TOP}(---\n|[\w-]+:( .*)?\n\s*(- |[\w-]+:\s))",
    },
    "xml": {
        "a draw.io diagram": _XML_ROOT("mxfile|mxGraphModel"),
        "GEXF (export GraphML from Gephi)": _XML_ROOT("gexf"),
        "XGMML (export GraphML from Cytoscape)": r"cs\.rpi\.edu/XGMML",
        "GXL": _XML_ROOT("gxl"),
        "a Visio drawing": _XML_ROOT("VisioDocument"),
        "a Dia diagram": _XML_ROOT("diagram"),
        "an SVG picture": _XML_ROOT("svg"),
        "a web page": _XML_ROOT("(?i:html)"),
        "an Nmap scan": _XML_ROOT("nmaprun"),
        "an EVE-NG lab": _XML_ROOT("lab"),
        "a Zabbix export": _XML_ROOT("zabbix_export"),
        "a KML map": _XML_ROOT("kml"),
        "a spreadsheet in XML (save it as .xlsx or CSV)": _XML_ROOT("Workbook"),
    },
    "json": {
        "a GNS3 project": _JSON_KEY("project_id|auto_close"),
        "Cytoscape's JSON (export GraphML)": _JSON_KEY("elements") + r"\s*\{",
        "GeoJSON": r'"type"\s*:\s*"FeatureCollection"',
        "an Excalidraw drawing": r'"type"\s*:\s*"excalidraw"',
        "a Zabbix export": _JSON_KEY("zabbix_export"),
        "a Terraform state": _JSON_KEY("terraform_version"),
        "an IETF network topology": _JSON_KEY("ietf-network:networks"),
        "networkx's adjacency JSON (use node_link_data)": _JSON_KEY("adjacency"),
    },
}


def name_of(file: File) -> str | None:
    known = _BY_SYNTAX[file.syntax].items()
    return next((name for name, sign in known if re.search(sign, file.head)), None)


def refuse_by_name(file: File) -> None:
    if name := name_of(file):
        raise file.error(f"this is {name}, which cutwatch does not read.")


def refuse_neighbour_table(file: File, *, by_name: bool = False) -> None:
    """Call this on text that nothing reads. To pass over it would lose a device's cables.

    `by_name` is for the output of any command, which may well mention LLDP.
    """
    name = name_of(file)
    has_signs = not by_name and _HEADINGS_OR_LABEL.search(file.head)
    if name is None and has_signs:
        raise file.error(
            "this is a table of LLDP or CDP neighbours in a form that cutwatch does not read. "
            "Save it as JSON, from NAPALM or ntc-templates."
        )
    if name in _NEIGHBOUR_TABLES:
        refuse_by_name(file)
