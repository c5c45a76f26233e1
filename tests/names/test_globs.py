"""Settings, probes and the poller agree on what a glob matches."""

import pytest

from cutwatch._base.errors import Refusal
from cutwatch._config.poll import PollConfig
from cutwatch._monitor.naming import plain_names
from cutwatch._poller.judge import PollJudge
from cutwatch._poller.memory import Memory
from cutwatch.topology._load import read


@pytest.mark.parametrize(
    ("glob", "name", "is_match"),
    [
        ("SW*", "sw1", True),
        ("sw[1]", "sw1", True),
        ("sw[1]", "sw[1]", True),
        ("Zu\u0308rich-*", "ZÜRICH-1", True),
        ("strasse-*", "Straße-1", True),
        ("Stra?e-1", "Straße-1", True),
        ("sw[1]", "sw2", False),
        ("sw?", "sw10", False),
        ("Zurich-*", "Zürich-1", False),
    ],
)
def test_a_glob_means_the_same_everywhere(tmp_path, glob, name, is_match):
    path = tmp_path / "net.toml"
    path.write_text(f'[[node]]\nname = "{name}"\naliases = ["192.0.2.1"]\n', encoding="utf-8")
    topology = read([path], endpoints=[glob])
    assert bool(topology.inventory.endpoints) == is_match
    assert bool(PollJudge(topology, PollConfig(nodes=[glob]), "p", Memory()).addresses) == is_match
    if is_match:
        assert plain_names(topology.inventory, {"nodes": [glob]})["nodes"] == [name]
    else:
        with pytest.raises(Refusal, match="no node matches"):
            plain_names(topology.inventory, {"nodes": [glob]})
