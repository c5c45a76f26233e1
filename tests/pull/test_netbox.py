"""`cutwatch pull` against a stand-in for NetBox, which pages and fails as its manual says."""

import json
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest
import trustme

from tests.support.command import cutwatch, cutwatch_json
from tests.support.servers import free_port
from tests.topology.test_netbox import cable, page

MOST_IN_A_PAGE = 2


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        netbox, parts = self.server, urlsplit(self.path)
        netbox.asked.append((parts.path, self.headers["Authorization"]))
        if trouble := netbox.troubles.pop(len(netbox.asked), None):
            if not callable(trouble):
                return self.answer(*trouble)
            trouble()
        query = parse_qs(parts.query)
        records = [
            record
            for record in netbox.lists.get(parts.path.split("/")[-2], [])
            if all(str(record[key]) in query[key] for key in ("site", "id") if key in query)
        ]
        start = int(query["offset"][0])
        results = records[start : start + MOST_IN_A_PAGE]
        return self.answer(
            200, {}, {"count": len(records), "next": netbox.next, "results": results}
        )

    def answer(self, status, headers, document=None):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())

    def log_message(self, *_):
        pass


def device(name, role="router"):
    return {"id": name, "name": name, "device_type": {}, "role": {"name": role}}


@pytest.fixture
def serve():
    servers = []

    def start(context=None):
        netbox = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if context:
            netbox.socket = context.wrap_socket(netbox.socket, server_side=True)
        netbox.url = f"{'https' if context else 'http'}://127.0.0.1:{netbox.server_port}"
        netbox.asked, netbox.troubles, netbox.next = [], {}, None
        ends = [
            "a/1 b/1 north",
            "b/2 c/1 north",
            "c/2 a/2 north",
            "a/3 db/1 north",
            "db/2 e/1 south",
        ]
        cables = [cable(a, b, site=site) for a, b, site in map(str.split, ends)]
        netbox.lists = {
            "cables": page(*cables)["results"],
            "devices": [*map(device, "abce"), device("db", "server")],
        }
        threading.Thread(target=netbox.serve_forever, args=[0.01]).start()
        servers.append(netbox)
        return netbox

    yield start
    for netbox in servers:
        netbox.shutdown()
        netbox.server_close()


@pytest.fixture
def pull(tmp_path):
    (tmp_path / "token").write_text("secret\n")
    flags = "--token-file", tmp_path / "token", "--out", tmp_path / "out"
    return lambda netbox, *more: ("pull", "netbox", netbox.url, *flags, *more)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_it_fetches_every_page_and_then_says_what_changed(serve, pull, tmp_path):
    netbox = serve()
    assert "5 nodes (1 endpoint), 5 links" in cutwatch(*pull(netbox)).stdout
    assert {token for _, token in netbox.asked} == {"Token secret"}
    cutwatch("what-if", tmp_path / "out", "--link", "a", "b")

    del netbox.lists["cables"][1]
    netbox.lists["devices"][3] = device("e", "server")
    before = contents(tmp_path / "out")
    changed = cutwatch_json(*pull(netbox, "--dry-run"))
    assert (changed["removed"]["links"], changed["changed"]) == (["b:2--c:1"], ["node e: role"])
    assert "link a:1--b:1" in changed["single_points_of_failure"]["new"]
    assert contents(tmp_path / "out") == before
    assert "Removed:\n  link b:2--c:1" in cutwatch(*pull(netbox)).stdout
    cutwatch("what-if", tmp_path / "out", "--link", "a", "b", status=1)


def test_a_site_comes_with_the_roles_of_all_that_its_cables_reach(serve, pull, tmp_path):
    (tmp_path / "token").write_text("nbt_key.secret")
    found = cutwatch_json(*pull(netbox := serve(), "--site", "north"))
    assert (found["nodes"], found["links"], found["endpoints"]) == (4, 4, 1)
    answer = cutwatch_json("what-if", tmp_path / "out", "--link", "a", "b")
    assert any("only cables with site=north" in warning for warning in answer["warnings"])
    assert {token for _, token in netbox.asked} == {"Bearer nbt_key.secret"}


def test_what_the_token_may_not_view_is_warned_of_in_every_answer(serve, pull, tmp_path):
    def warnings():
        cutwatch(*pull(netbox))
        return " ".join(cutwatch_json("what-if", tmp_path / "out", "--link", "a", "b")["warnings"])

    netbox = serve()
    assert "10 of the interfaces" in warnings()
    assert "of the devices" not in warnings()
    del netbox.lists["devices"][-1]
    assert "1 of the devices" in warnings()


def test_it_tries_again_and_begins_again_if_a_list_shifts(serve, pull):
    netbox = serve()
    netbox.troubles = {1: (429, {"Retry-After": "1"}), 3: (503, {})}
    netbox.troubles[4] = lambda: netbox.lists["cables"].pop(0)
    links = cutwatch_json(*pull(netbox))["added"]["links"]
    assert links == ["b:2--c:1", "a:2--c:2", "a:3--db:1", "db:2--e:1"]


def test_it_says_that_it_waits_and_gives_up_on_a_long_wait(serve, pull):
    netbox = serve()
    netbox.troubles = {1: (429, {"Retry-After": "1"}), 2: (503, {"Retry-After": "3600"})}
    said = cutwatch(*pull(netbox), status=2).stderr
    assert "answered 429. Waiting 1 s" in said
    assert "answered 503, and asks for a wait of more than 5 min (Retry-After: 3600)" in said
    assert len(netbox.asked) == 2


def test_a_first_pull_never_names_the_staging_folder(serve, pull, tmp_path):
    netbox = serve()
    netbox.lists["cables"] = [{"id": 1, "a_terminations": 5}]
    said = cutwatch(*pull(netbox, "--out", "here"), status=2, cwd=tmp_path).stderr
    assert "the new cables.json" in said
    assert ".pull-" not in said


def test_the_token_goes_to_no_other_host(serve, pull):
    netbox, other = serve(), serve()
    netbox.next = f"{other.url}/api/dcim/cables/?offset=2"
    cutwatch(*pull(netbox))
    netbox.troubles = {len(netbox.asked) + 1: (302, {"Location": netbox.next})}
    assert "redirects to" in cutwatch(*pull(netbox), status=2).stderr
    assert other.asked == []


@pytest.mark.parametrize(
    ("trouble", "said"),
    [
        ((403, {}, {"detail": "Invalid token"}), "Invalid token"),
        ((200, {}, "<html>"), "did not answer with a list"),
        ((200, {}, {"count": 1, "results": [{"id": 1, "a_terminations": 7}, 5]}), "with a list"),
    ],
)
def test_a_pull_that_fails_leaves_the_old_folder_whole(serve, pull, tmp_path, trouble, said):
    cutwatch(*pull(netbox := serve()))
    before = contents(tmp_path / "out")
    del netbox.lists["cables"][0]
    netbox.troubles = {len(netbox.asked) + 5: trouble}
    error = cutwatch(*pull(netbox), status=2).stderr
    assert said in error
    assert "secret" not in error
    assert "no cable" in cutwatch(*pull(netbox, "--site", "nowhere"), status=2).stderr
    assert contents(tmp_path / "out") == before


def test_a_private_authority_is_trusted_only_when_it_is_named(serve, pull, tmp_path):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    netbox, direct = serve(context), {"env": {"NO_PROXY": "*"}}
    assert "not trusted" in cutwatch(*pull(netbox), status=2, **direct).stderr
    cutwatch(*pull(netbox, "--ca-file", tmp_path / "ca.pem"), **direct)


def test_mistakes_are_named(serve, pull, tmp_path):
    netbox = serve()
    assert "KEY=VALUE" in cutwatch(*pull(netbox, "--filter", "x"), status=2).stderr
    assert "--ca-file" in cutwatch(*pull(netbox, "--ca-file", tmp_path / "no"), status=2).stderr
    netbox.url = f"http://127.0.0.1:{free_port()}"
    assert "Connection refused" in cutwatch(*pull(netbox), status=2).stderr
    (tmp_path / "out").mkdir()
    (tmp_path / "out/cables-2.json").write_text("{}")
    assert "cables-2.json" in cutwatch(*pull(netbox), status=2).stderr
