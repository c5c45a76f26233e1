"""Analyses in a daemon take turns."""

import threading

import networkx as nx

from cutwatch._analysis import background
from cutwatch._analysis.risks import Risks
from tests.support.memory import Watch


def test_two_of_one_kind_do_not_wait_for_each_other_for_ever(monkeypatch):
    monkeypatch.setattr(background, "_TURN_SECONDS", 0)
    graph = nx.relabel_nodes(nx.circular_ladder_graph(8), str)
    nx.set_node_attributes(graph, {node: 65000 + int(node) for node in graph}, "asn")
    snapshot, turn = Watch(graph, ["0"]).picture.snapshot(), threading.Lock()

    def analyse():
        with turn:
            Risks().answer(snapshot, background._TurnTaking(turn))

    # Daemon threads, so that a failure here does not keep pytest from ending.
    threads = [threading.Thread(target=analyse, daemon=True) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(15)
        assert not thread.is_alive()
