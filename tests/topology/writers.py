"""Writing a list of pairs in each format, as its own tools do. Nothing here uses our readers."""

import json
from collections import defaultdict

import networkx as nx


def _nodes(links):
    return list(dict.fromkeys(node for link in links for node in link))


def _numbered(links):
    return ((number, a, b) for number, (a, b) in enumerate(links, start=1))


def csv(links):
    return "source,target\n" + "".join(f"{a},{b}\n" for a, b in links)


def csv_with_ports(links):
    rows = (f'"{a}",Et{n},"{b}",Et{n}\n' for n, a, b in _numbered(links))
    return "a,a_port,b,b_port\n" + "".join(rows)


def toml(links):
    return "".join(f'[[link]]\nends = ["{a}", "{b}"]\n' for a, b in links)


def gml(links):
    return "\n".join(nx.generate_gml(nx.MultiGraph(links)))


def graphml(links):
    return "\n".join(nx.generate_graphml(nx.MultiGraph(links), prettyprint=False))


def node_link(links):
    return json.dumps(nx.node_link_data(nx.MultiGraph(links), edges="edges"))


def dot(links):
    edges = (f' "{a}":"swp{n}" -- "{b}":"swp{n}"\n' for n, a, b in _numbered(links))
    return f"graph G {{\n{''.join(edges)}}}\n"


def containerlab(links):
    nodes = "".join(f"    {node}:\n" for node in _nodes(links))
    ends = "".join(
        f'    - endpoints: ["{a}:e1-{n}", "{b}:e1-{n}"]\n' for n, a, b in _numbered(links)
    )
    return f"name: lab\ntopology:\n  nodes:\n{nodes}  links:\n{ends}"


def netbox_json(links):
    def side(device, number):
        port = {"name": f"Et{number}", "device": {"name": device}}
        return [{"object_type": "dcim.interface", "object": port}]

    cables = [
        {"id": n, "a_terminations": side(a, n), "b_terminations": side(b, n)}
        for n, a, b in _numbered(links)
    ]
    return json.dumps({"count": len(cables), "next": None, "results": cables})


def netbox_csv(links):
    header = "side_a_device,side_a_type,side_a_name,side_b_device,side_b_type,side_b_name\n"
    rows = (f"{a},dcim.interface,Et{n},{b},dcim.interface,Et{n}\n" for n, a, b in _numbered(links))
    return header + "".join(rows)


def lldp(links):
    devices = defaultdict(dict)
    for n, a, b in _numbered(links):
        devices[a][f"Ethernet{n}"] = [{"hostname": b, "port": f"Et{n}"}]
        devices[b][f"Ethernet{n}"] = [{"hostname": a, "port": f"Et{n}"}]
    return json.dumps(devices)


def netjson(links):
    nodes = [{"id": node} for node in _nodes(links)]
    edges = [{"source": a, "target": b, "cost": 1} for a, b in links]
    return json.dumps({"type": "NetworkGraph", "nodes": nodes, "links": edges})


def zigbee2mqtt(links):
    address = {node: f"0x{number:016x}" for number, node in enumerate(_nodes(links), start=1)}
    nodes = [{"ieeeAddr": ieee, "friendlyName": node} for node, ieee in address.items()]
    edges = [
        {"source": {"ieeeAddr": address[a]}, "target": {"ieeeAddr": address[b]}} for a, b in links
    ]
    return json.dumps({"data": {"type": "raw", "value": {"nodes": nodes, "links": edges}}})


def meshviewer(links):
    nodes = [{"node_id": f"id-{node}", "hostname": node} for node in _nodes(links)]
    edges = [{"source": f"id-{a}", "target": f"id-{b}", "type": "wifi"} for a, b in links]
    return json.dumps({"nodes": nodes, "links": edges})


def sndlib_text(links):
    nodes = "".join(f"  {node} ( 1.0 2.0 )\n" for node in _nodes(links))
    edges = "".join(f"  L{n} ( {a} {b} ) 0 0 0 0 ( 1 2 )\n" for n, a, b in _numbered(links))
    return f"?SNDlib native format; type: network\nNODES (\n{nodes})\nLINKS (\n{edges})\n"


def sndlib_xml(links):
    nodes = "".join(f'<node id="{node}"/>\n' for node in _nodes(links))
    edges = "".join(
        f'<link id="L{n}"><source>{a}</source><target>{b}</target></link>\n'
        for n, a, b in _numbered(links)
    )
    structure = f"<networkStructure><nodes>{nodes}</nodes><links>{edges}</links></networkStructure>"
    return f'<network xmlns="http://sndlib.zib.de/network">{structure}</network>'


# Each writer, and the format that it should be detected as.
WRITERS = {
    csv: "csv",
    csv_with_ports: "csv",
    toml: "toml",
    gml: "gml",
    graphml: "graphml",
    node_link: "node-link",
    dot: "dot",
    containerlab: "containerlab",
    netbox_json: "netbox",
    netbox_csv: "netbox",
    lldp: "lldp",
    netjson: "netjson",
    zigbee2mqtt: "zigbee2mqtt",
    meshviewer: "meshviewer",
    sndlib_text: "sndlib",
    sndlib_xml: "sndlib",
}
