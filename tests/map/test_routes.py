"""What the daemon sends to the page."""

import http.client
import json
from contextlib import ExitStack, closing
from urllib.parse import urlencode

import networkx as nx

from cutwatch._map.extent import MOST_NODES, NEARBY_NODES
from cutwatch._map.stream import MOST_PAGES
from tests.map.networks import write
from tests.support.servers import eventually


class Stream:
    def __init__(self, daemon, **focus):
        self._connection = http.client.HTTPConnection("127.0.0.1", daemon.port, timeout=30)
        self._connection.request("GET", f"/_map/events?{urlencode(focus)}")
        self._response = self._connection.getresponse()

    def take(self):
        name, data, _ = (self._response.readline().decode().partition(": ")[2] for _ in range(3))
        return name.strip(), json.loads(data)

    def next(self, wanted):
        return next(data for name, data in iter(self.take, None) if name == wanted)

    def close(self):
        self._response.close()
        self._connection.close()


def test_the_page_has_a_strict_policy_and_serves_only_its_own_files(campus, broker, start_daemon):
    daemon = start_daemon(campus, broker)
    with closing(http.client.HTTPConnection("127.0.0.1", daemon.port)) as connection:
        connection.request("GET", "/")
        policy = connection.getresponse().headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
    assert daemon.status_of("/_map/static/main.js") == 200
    assert daemon.status_of("/_map/static/..%2Fpage.py") == 404


def test_a_burst_makes_few_states_and_open_pages_are_limited(campus, broker, start_daemon, connect):
    daemon, client = start_daemon(campus, broker), connect(broker)
    with ExitStack() as stack:
        stream = stack.enter_context(closing(Stream(daemon)))
        stream.next("state")
        for turn in range(1001):
            event = {"node": "library", "state": ("down", "up")[turn % 2]}
            client.publish("cutwatch/event", event, wait=False)
        states = [stream.next("state")]
        while states[-1]["sequence"] < 1001:
            states.append(stream.next("state"))
        assert len(states) < 100
        assert states[-1]["nodes"]["down"] == 1

        for _ in range(MOST_PAGES - 1):
            assert stack.enter_context(closing(Stream(daemon))).take()[0] == "beat"
        assert str(MOST_PAGES) in stack.enter_context(closing(Stream(daemon))).next("refused")

    def admitted():
        with closing(Stream(daemon)) as stream:
            return stream.take()[0] == "beat"

    eventually(admitted)


def test_a_state_stays_small_however_much_is_in_doubt(tmp_path, start_daemon):
    path = write(tmp_path, [(f"n{k}", f"n{k + 1}") for k in range(MOST_NODES + 1)])
    daemon = start_daemon(path, 1883, mqtt={"enabled": False}, doubt={"require_reports": True})
    unknown = [{"node": f"n{k}", "state": "unknown", "reporter": f"p{k}"} for k in range(1000)]
    daemon.post_events([*unknown, {"link": ["n0", "n1"], "state": "down"}])
    with closing(Stream(daemon, node="n0")) as stream:
        scene, state = stream.next("scene"), stream.next("state")
    assert state["doubted_count"] == daemon.get("/api/v1/doubts")["total"] == MOST_NODES + 1000
    assert (state["doubt_causes"], state["doubts"][0]["count"]) == (1001, MOST_NODES)
    assert sum(len(row["nodes"]) for row in state["marks"]["doubted"]) == len(scene["names"])
    assert len(json.dumps(state)) < 20_000


def test_a_large_network_is_sent_a_neighbourhood_at_a_time(tmp_path, broker, start_daemon):
    tree = nx.relabel_nodes(nx.balanced_tree(3, 8), "n{}".format)
    assert len(tree) > MOST_NODES
    tree.add_edge("n0", "Zürich West")
    path = write(tmp_path, tree.edges)
    daemon = start_daemon(path, broker, topology={"vantage": ["n0"]})
    daemon.post_events([{"node": name, "state": "down"} for name in ("n9000", "n40")])

    with closing(Stream(daemon)) as stream:
        scene, state = stream.next("scene"), stream.next("state")
    names = scene["names"]
    assert (scene["whole"], len(names)) == (False, NEARBY_NODES)
    assert scene["focus"] == [{"kind": "node", "name": "n40"}]
    ends = [names[at] for at in scene["ends"]]
    drawn = nx.Graph(zip(ends[::2], ends[1::2], strict=True))
    assert nx.utils.edges_equal(drawn.edges, tree.subgraph(names).edges)
    behind = nx.descendants(nx.bfs_tree(tree, "n0"), "n40") & set(names)
    lost = {names[at]: status for at, status, _ in state["marks"]["lost"]}
    assert lost == dict.fromkeys(behind, "unreachable") | {"n40": "down"}

    with closing(Stream(daemon, node="n2")) as stream:
        names = stream.next("scene")["names"]
    _, shade = daemon.request("/_map/shade?node=n2", {"fail": {"nodes": ["N2"]}})
    assert [names[at] for at in shade["nodes"]] == ["n2"]
    behind = nx.descendants(nx.bfs_tree(tree, "n0"), "n2") & set(names)
    assert {names[at] for at in shade["cut_off"]} == behind

    def found(text):
        return [it["name"] for it in daemon.get(f"/_map/search?{urlencode({'q': text})}")["found"]]

    assert found("N98")[:2] == ["n98", "n980"]
    assert found("zurich") == found("H WE") == ["Zürich West"]
    assert found("nowhere") == found("") == []
