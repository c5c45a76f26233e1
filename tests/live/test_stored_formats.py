"""A journal of each version opens whole. Add a version here; never edit one."""

import json
import sqlite3
import zlib
from contextlib import closing

from cutwatch._live.journal import Journal
from cutwatch._monitor.views import network as views
from cutwatch._mqtt.recovery.memory import BrokerMemory
from cutwatch.topology import load
from tests.support.memory import NOW, Watch

FACTS = {
    "causes": [{"kind": "node", "name": "branch7"}],
    "cause_count": 1,
    "common_cause": {"kind": "node", "name": "branch7", "inferred": False},
    "lost_count": 3,
    "lost": ["branch7", "till1", "till2"],
    "truncated": False,
    "services_lost": [],
}
VERSION_1 = {
    ("journal", "commits"): 9,
    ("monitor", "counters"): {"sequence": 41, "incident": 7},
    ("node", "branch7"): {"down": [NOW - 60, "event"], "time": NOW - 61},
    ("group", "power-b"): {"down": [NOW - 50, "telegraf"], "time": None},
    ("link", "c2-d3"): {
        "down": [NOW - 40, "event"],
        "ends": ["core2", "dist3"],
        "ports": ["Ethernet1", "Ethernet49"],
        "states": ["up", "down"],
        "times": [0, 0, 0],
        "twin": None,
    },
    ("incident", "7"): {
        "opened": NOW - 60,
        "parent": None,
        "recovered": None,
        "closed": None,
        "facts": FACTS,
        "worst": None,
    },
    ("broker", "facts"): {"journal": "0123456789abcdef", "mqtt5": True, "bookmark": 41},
    ("delivered", "0"): [1 << 48 | 5],
    ("retained", "cutwatch/node/branch7"): [1 << 48 | 5],
}


def test_version_1(tmp_path, campus):
    with closing(sqlite3.connect(tmp_path / "journal.sqlite")) as database, database:
        database.execute("PRAGMA application_id = 1129665623")
        database.execute("PRAGMA user_version = 1")
        database.execute("CREATE TABLE entries (kind, name, value, crc, PRIMARY KEY (kind, name))")
        for (kind, name), value in VERSION_1.items():
            text = json.dumps(value)
            crc = zlib.crc32((kind + name + text).encode())
            database.execute("INSERT INTO entries VALUES (?, ?, ?, ?)", (kind, name, text, crc))
    with closing(Journal(tmp_path)) as journal:
        entries = journal.take_found()

    watch = Watch(load(campus).to_networkx(), ["noc"], saved=entries)
    failures = views.failures(watch.picture, 0, 10)["failures"]
    assert [failure["name"] for failure in failures] == ["power-b", "branch7", "c2-d3"]
    assert (failures[2]["down_at"], watch.monitor.sequence) == (["dist3"], 41)
    assert [(i["id"], i["lost_count"]) for i in watch.incidents()] == [(7, 3), (8, 1)]
    assert watch.up(node="branch7", time=NOW - 70) == "stale"
    memory = BrokerMemory(entries)
    assert (memory.recent(), list(memory.retained_state())) == (
        [1 << 48 | 5],
        ["cutwatch/node/branch7"],
    )
