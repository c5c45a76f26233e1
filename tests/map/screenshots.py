"""Take the pictures in docs/images again: `python -m tests.map.screenshots`."""

import io
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
from PIL import Image

from cutwatch._demo import backbone
from tests.map.browser import Page, start_chromium
from tests.map.networks import leaf_spine, write
from tests.support.servers import TOKEN, Daemon

IMAGES = Path(__file__).parents[2] / "docs/images"


def mesh():
    """Give a radio mesh: each node is linked to its nearest, and some to the next as well."""
    field = nx.random_geometric_graph(130, 0.17, seed=11)
    for one, other, link in field.edges(data=True):
        link["weight"] = abs(
            complex(*field.nodes[one]["pos"]) - complex(*field.nodes[other]["pos"])
        )
    links = [*nx.minimum_spanning_tree(field).edges, *list(field.edges)[::7]]
    return [(f"roof{one}", f"roof{other}") for one, other in nx.Graph(links).edges]


@contextmanager
def running(folder, path, services, load=None, **topology):
    listed = [{"name": service, "between": ends} for service, ends in services.items()]
    daemon = Daemon(folder, path, 1883, mqtt={"enabled": False}, topology=topology, service=listed)
    try:
        daemon.configure(incidents={"hold_seconds": 1}, load=load or {})
        yield daemon.start()
    finally:
        daemon.kill()


def report(daemon, state, *subjects, reporter="poller1"):
    terms = {"state": state, "reporter": reporter, "valid_seconds": 3600}
    daemon.post_events([terms | subject for subject in subjects])


def take(page, name):
    time.sleep(3)
    page.type("f")
    page.view("null")
    picture = Image.open(io.BytesIO(page.driver.get_screenshot_as_png())).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, 2).save(
        IMAGES / f"map-{name}.png", optimize=True
    )


def of_a_backbone(page, folder):
    path = backbone.write(folder)
    with running(folder / "backbone", path, backbone.SERVICES, vantage=[backbone.VANTAGE]) as it:
        report(it, "up", {"node": "Paris"})
        links = [{"link": "Lisbon--London"}, {"link": "Lisbon--Madrid"}]
        for state, subject in [
            *(("down", link) for link in links),
            ("down", {"link": "Barcelona--Seville"}),
            ("up", {"link": "Barcelona--Seville"}),
            *(("up", link) for link in links),
        ]:
            report(it, state, subject)
            time.sleep(2)
        report(it, "down", {"link": "Helsinki--Warsaw"}, {"link": "Lisbon--London"})
        report(it, "down", {"node": "Copenhagen"}, reporter="icinga")
        page.open(it.url + "/?theme=dark#node=Bordeaux&link=Barcelona--Marseille")
        page.sees("#risks", "cut")
        take(page, "backbone")
        page.open(it.url + "/?theme=light#incident=1").sees("#timeline", "step")
        take(page, "past")


def of_a_fabric(page, folder):
    links = leaf_spine(4, 8, hosts=4)
    links += [("oob", end) for end in dict.fromkeys(n for link in links[:32] for n in link)]
    path = write(folder, [*links, ("lab1", "lab2")], ports=True)
    services = {"storage": ["host1-1", "host4-3"], "database": ["host2-2", "host3-1"]}
    roles = {"vantage": ["spine1", "spine2"], "endpoints": ["host*", "oob"]}
    with running(folder / "fabric", path, services, **roles) as it:
        claim = {"fail": {"nodes": ["leaf2"]}, "seconds": 1800, "owner": "ops", "why": "CHG-1042"}
        it.request("/api/v1/claims", claim, TOKEN)
        report(it, "up", {"node": "spine1"})
        report(it, "down", {"node": "leaf2"})
        report(it, "unknown", {"node": "leaf5"}, {"link": ["leaf8", "spine4"]}, reporter="poller2")
        report(it, "down", {"node": "leaf7", "port": "swp1", "drift": "spine2 swp9"})
        page.open(it.url + "/?theme=light#node=leaf6").sees("#verdict", "Unsure")
        take(page, "fabric")


def of_load(page, folder):
    """A ring of regions round two cores, with traffic from each to the data centre."""
    regions = ["north", "east", "south", "west"]
    links = [(core, end, "100G") for core in ("core1", "core2") for end in ("dc1", "dc2")]
    links += [("core1", "core2", "100G"), ("core1", "north", "40G"), ("core1", "west", "40G")]
    links += [("core2", "east", "40G"), ("core2", "south", "40G")]
    links += [("north", "east", "25G"), ("south", "west", "25G")]
    towns = {f"{region}-{k}": region for region in regions for k in (1, 2, 3)}
    links += [(town, region, "10G") for town, region in towns.items()]
    path, demands = folder / "regions.csv", folder / "demands.csv"
    path.write_text("a,b,speed\n" + "".join(f"{a},{b},{speed}\n" for a, b, speed in links))
    rates = [f"dc1,{town},{3 + 5 * k % 7}e9\n" for k, town in enumerate(towns)]
    demands.write_text("source,target,bps\n" + "".join(rates))
    load = {"demands": str(demands), "limit": 0.9}
    with running(folder / "load", path, {}, load, vantage=["dc1"]) as it:
        report(it, "up", {"node": "dc1"})
        page.open(it.url + "/?theme=light&load#link=core1--north").sees("#bands", "Load then")
        take(page, "load")


def of_a_mesh(page, folder):
    graph = nx.Graph(mesh())
    hub = nx.center(graph)[0]

    def behind(node):
        return set(graph) - nx.node_connected_component(nx.restricted_view(graph, [node], []), hub)

    weakest = max(sorted(set(nx.articulation_points(graph)) - {hub}), key=lambda n: len(behind(n)))
    with running(folder / "mesh", write(folder, mesh()), {}, vantage=[hub]) as it:
        report(it, "up", {"node": hub})
        report(it, "down", {"node": weakest})
        page.open(it.url + "/?theme=dark").click_on("node", max(behind(weakest) - {weakest}))
        page.sees("#details", "Cause")
        page.driver.execute_script("document.activeElement.blur()")
        take(page, "mesh")


def main():
    with TemporaryDirectory() as temporary, start_chromium() as driver:
        page = Page(driver)
        page.resize(1366, 820, density=1.5)
        for pictures in (of_a_fabric, of_a_backbone, of_load, of_a_mesh):
            pictures(page, Path(temporary))


if __name__ == "__main__":
    main()
