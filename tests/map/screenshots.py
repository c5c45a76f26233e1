"""Take the pictures in docs/images again: `python -m tests.map.screenshots`."""

import io
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
from PIL import Image

from cutwatch._demo import backbone
from tests.map.browser import Page, start_chromium
from tests.map.networks import leaf_spine, write
from tests.support.servers import Daemon, Mosquitto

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


def take(page, folder, name, path, vantage, services, down, address):
    with ExitStack() as stack:
        broker = Mosquitto(folder / name).start()
        stack.callback(broker.kill)
        listed = [{"name": service, "between": ends} for service, ends in services.items()]
        daemon = Daemon(
            folder / name, path, broker.port, topology={"vantage": vantage}, service=listed
        )
        stack.callback(daemon.start().kill)
        daemon.post_events([{**subject, "state": "down"} for subject in down])
        page.open(daemon.url + address).sees("#risks", "cut")
        time.sleep(4)
        page.type("f")
        page.view("null")
        picture = Image.open(io.BytesIO(page.driver.get_screenshot_as_png())).convert("RGB")
        picture.quantize(256, Image.Quantize.MAXCOVERAGE, 2).save(
            IMAGES / f"map-{name}.png", optimize=True
        )


def main():
    with TemporaryDirectory() as temporary, start_chromium() as driver:
        folder, page = Path(temporary), Page(driver)
        page.resize(1366, 820, density=1.5)
        down = [{"node": "Copenhagen"}, {"link": "Helsinki--Warsaw"}, {"link": "Lisbon--London"}]
        address = "/?theme=dark#node=Bordeaux&link=Barcelona--Marseille"
        path = backbone.write(folder)
        take(page, folder, "backbone", path, [backbone.VANTAGE], backbone.SERVICES, down, address)

        path = write(folder, leaf_spine(4, 10, hosts=5))
        services = {"storage": ["host1-1", "host5-3"], "database": ["host2-2", "host4-1"]}
        address = "/?theme=light#node=leaf8"
        down = [{"node": "leaf7"}, {"link": "leaf2--spine1"}]
        take(page, folder, "fabric", path, ["spine1", "spine2"], services, down, address)

        path = write(folder, mesh())
        graph = nx.Graph(mesh())
        hub = nx.center(graph)[0]

        def behind(node):
            return len(graph) - len(
                nx.node_connected_component(nx.restricted_view(graph, [node], []), hub)
            )

        weakest = max(sorted(set(nx.articulation_points(graph)) - {hub}), key=behind)
        take(page, folder, "mesh", path, [hub], {}, [{"node": weakest}], "/?theme=dark")


if __name__ == "__main__":
    main()
