import pytest

from cutwatch._base.errors import InputError
from cutwatch._config.loading import Arguments
from cutwatch._config.settings import load_config


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "config.toml").write_text(text)
        return tmp_path / "config.toml"

    return write


def test_the_example_runs_as_it_is(pytestconfig):
    snapshot = Arguments(config=pytestconfig.rootpath / "config.example.toml").load().snapshot
    assert (len(snapshot.vantage), list(snapshot.services)) == (1, ["payments"])


def test_paths_are_relative_to_the_file_and_http_is_on_loopback(written, tmp_path):
    config = load_config(written('[topology]\npath = "net.csv"\n[state]\ndirectory = "state"'))
    assert (config.topology.path, config.state.folder) == (
        [tmp_path / "net.csv"],
        tmp_path / "state",
    )
    assert (config.http.host, config.mqtt.address) == ("127.0.0.1", "127.0.0.1:1883")


def test_the_environment_overrides_the_file(written, monkeypatch):
    path = written('[mqtt]\nhost = "file"\nprefix = "site"')
    monkeypatch.setenv("CUTWATCH_MQTT__HOST", "environment")
    monkeypatch.setenv("CUTWATCH_MQTT__PORT", "1884")
    monkeypatch.setenv("CUTWATCH_MQTT__PROTOCOL", "5")
    monkeypatch.setenv("CUTWATCH_TOPOLOGY__VANTAGE", '["a", "b"]')
    monkeypatch.setenv("CUTWATCH_TOPOLOGY__PATH", "/net.csv")
    monkeypatch.setenv("CUTWATCH_TOPOLOGY__EXCLUDE_NODES", "oob-*")
    config = load_config(path)
    assert (config.mqtt.address, config.mqtt.prefix) == ("environment:1884", "site")
    assert (config.topology.vantage, config.topology.exclude_nodes) == (["a", "b"], ["oob-*"])

    monkeypatch.setenv("CUTWATCH_MQTT__HSOT", "x")
    with pytest.raises(
        InputError, match=r'environment: unknown key "mqtt\.hsot"\. Did you mean "host"'
    ):
        load_config(path)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[topolgy]", 'unknown key "topolgy". Did you mean "topology"?'),
        ('[[service]]\nname = "s"\nbetwen = ["a", "b"]', 'Did you mean "between"?'),
        ('[mqtt]\npassword = "hunter2"', 'Did you mean "password_file"?'),
        ('[mqtt]\nport = "many"', "mqtt.port: should be a valid integer"),
        ('[mqtt]\nprefix = "a/#"', "mqtt.prefix"),
        ('[mqtt]\npassword_file = "p"', "needs a username"),
        ('[http]\nlisten = "9743"', "a host and a port"),
        ('[mqtt]\nhost = "a..b"', "mqtt.host: should be a host"),
        ("version = 2", "newer cutwatch"),
        ("[mqtt\n", "line 1"),
        ('[[service]]\nname = "s"\nbetween = ["a", "b"]\n' * 2, 'two services are named "s"'),
    ],
)
def test_a_mistake_is_named_with_its_file(written, text, words):
    path = written(text)
    with pytest.raises(InputError) as error:
        load_config(path)
    assert str(error.value).startswith(str(path))
    assert words in str(error.value)
    assert "hunter2" not in str(error.value)


def test_an_unknown_vantage_or_service_end_is_an_error(campus, written):
    with pytest.raises(InputError, match='--vantage: no node "nco"'):
        Arguments(campus, vantage=["nco"]).load()
    config = written('[[service]]\nname = "s"\nbetween = ["dc1", "dc2"]')
    with pytest.raises(InputError, match='service "s": no node "dc2"'):
        Arguments(campus, config).load()
