"""The network that the demo shows when it is given none."""

import json
from pathlib import Path

import topohub

TITLE = "the COST 266 European backbone"
CREDIT = (
    "The network is SNDlib's cost266, from TopoHub (https://www.topohub.org). "
    "Its server, groups, services, traffic and failures are invented."
)
VANTAGE = "Frankfurt"
SERVICES = {
    "trading": ["London", "Frankfurt"],
    "nordic-backup": ["Stockholm", "Zurich"],
    "iberia-voice": ["Lisbon", "Paris"],
    "live-video": ["Athens", "Dublin"],
}
_SERVER = {"name": "cache1", "lat": 51.0, "lon": 17.2, "transit": False}
_SERVERS_ROUTERS = ("Krakow", "Prague")
_GROUPS = {
    "channel-duct": [("Amsterdam", "London"), ("London", "Paris")],
    "irish-sea-cable": [("Dublin", "Glasgow"), ("Dublin", "London")],
    "oresund-duct": [("Copenhagen", "Oslo"), ("Copenhagen", "Stockholm")],
}


def write(folder: Path) -> Path:
    """Write the topology file, and give its path."""
    source = topohub.get("sndlib/cost266", use_names=True)
    groups = {frozenset(ends): [name] for name, links in _GROUPS.items() for ends in links}
    lines = [f"# {CREDIT}"]
    for node in source["nodes"]:
        lon, lat = node["pos"]
        lines += ["[[node]]", f"name = {json.dumps(node['name'])}", f"{lat = }", f"{lon = }"]
    for link in source["edges"]:
        ends = [link["source"], link["target"]]
        shared = groups.get(frozenset(ends), [])
        lines += ["[[link]]", f"ends = {json.dumps(ends)}", f"groups = {json.dumps(shared)}"]
        lines.append(f"metric = {round(link['dist'])}")
    lines += ["[[node]]", *(f"{key} = {json.dumps(value)}" for key, value in _SERVER.items())]
    for router in _SERVERS_ROUTERS:
        lines += ["[[link]]", f"ends = {json.dumps([_SERVER['name'], router])}", "metric = 1"]
    path = folder / "backbone.toml"
    path.write_text("\n".join([*lines, ""]))
    return path
