"""The examples in the docs run, and the reference pages leave nothing out."""

import doctest
import json
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
import typer.main

import cutwatch_core
from cutwatch import _cli
from cutwatch._base.validation import Strict
from cutwatch._config.loading import Arguments
from cutwatch._config.settings import Config, ServiceConfig
from cutwatch._service.service import Service
from cutwatch._sources.config import SourceConfig
from cutwatch_core import labels
from tests import replies_page
from tests.support.command import CUTWATCH, run_forked

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def doc(name):
    [page] = (ROOT / "docs").rglob(name)
    return page.read_text()


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def pages_with(*languages):
    found = [p for p in PAGES if any(blocks(p.read_text(), language) for language in languages)]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "deploy", tmp_path / "deploy")
    shutil.copy(ROOT / "config.example.toml", tmp_path)
    monkeypatch.chdir(tmp_path)


@pages_with("pycon")
def test_python_examples(page, checkout):
    source = "\n".join(blocks(page.read_text(), "pycon"))
    examples = doctest.DocTestParser().get_doctest(source, {}, page.name, str(page), 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (result.failed, result.attempted > 0) == (0, True)


@pages_with("console")
def test_command_examples(page, checkout):
    for example in re.split(r"^\$ ", "".join(blocks(page.read_text(), "console")), flags=re.M)[1:]:
        line, _, expected = example.replace("\\\n", "").partition("\n")
        program, *arguments = shlex.split(line)
        assert program == "cutwatch"
        done = run_forked([*CUTWATCH, *arguments])
        shown = done.stdout or done.stderr
        pattern = (
            re.escape(expected)
            .replace(re.escape("...\n"), "(.*\n)*")
            .replace(re.escape("..."), ".*")
        )
        assert re.fullmatch(pattern, shown), f"{line}\n{shown}"


@pages_with("toml")
def test_configuration_examples(page):
    for block in blocks(page.read_text(), "toml"):
        document = tomllib.loads(block)
        if not document.keys() & {"node", "link", "group", "token", "outputs"}:  # other files
            Config.model_validate(document)


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    assert [
        p.name for p in PAGES[2:] if f"({p.relative_to(ROOT)})" not in PAGES[0].read_text()
    ] == []


def test_every_key_is_documented():
    keys = [f"service.{key}" for key in ServiceConfig.model_fields]
    for name, field in Config.model_fields.items():
        if isinstance(field.default, Strict):
            keys += [f"{name}.{key}" for key in type(field.default).model_fields]
    assert set(re.findall(r"`(\w+\.\w+)`", doc("configuration.md"))) == set(keys)
    assert [key for key in SourceConfig.model_fields if f"`{key}`" not in doc("sources.md")] == []


def commands(group, words="cutwatch"):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{words} {name}")
        else:
            yield f"{words} {name}", command


def test_every_command_and_flag_is_documented():
    lines = doc("commands.md").splitlines()
    shared = "".join(line for line in lines if not line.startswith("| `cutwatch"))
    for words, command in commands(typer.main.get_command(_cli.app)):
        [row] = [line for line in lines if re.match(rf"\| `{words}\b", line)]
        flags = {flag for p in command.params for flag in p.opts if flag.startswith("--")}
        own = set(re.findall(r"`(--[\w-]+)", row))
        assert own <= flags <= own | set(re.findall(r"`(--[\w-]+)", shared)), words


async def test_every_route_is_documented(tmp_path, campus):
    config = Config(http={"listen": "127.0.0.1:0"}, state={"directory": tmp_path})
    service = Service(Arguments(campus), config)
    service.listener.close()
    await service.live.close()
    routes = {f"{route.method} {route.path.replace(':.+', '')}" for route in service.routes()}
    public = {route for route in routes if "/_map/" not in route}
    assert public == set(re.findall(r"`((?:GET|POST|PATCH|DELETE) /\S*)`", doc("api.md")))


def test_every_metric_is_documented_and_the_json_examples_are_real(campus, broker, start_daemon):
    payments = [{"name": "payments", "between": ["branch7", "dc1"]}]
    daemon = start_daemon(campus, broker, topology={"vantage": ["noc"]}, service=payments)
    probe, reply, refusal, status, incident = map(json.loads, blocks(doc("api.md"), "json"))
    assert daemon.probe(**probe) | {"time": reply["time"]} == reply
    assert daemon.probe(id="p1", fail={"nodes": ["croe1"]}) == refusal
    daemon.post_events({"node": "branch7", "state": "down"})
    assert daemon.get("/api/v1/status") == status
    assert (
        daemon.get("/api/v1/incidents")["incidents"][0] | {"opened": incident["opened"]} == incident
    )

    daemon.get("/api/v1/risks")
    scraped = set(re.findall(r"^# TYPE (cutwatch_\w+)", daemon.get("/metrics"), re.MULTILINE))
    assert scraped == set(re.findall(r"^\| `(cutwatch_\w+)", doc("metrics.md"), re.MULTILINE))


def test_the_page_of_replies_is_up_to_date():
    assert doc("replies.md") == replies_page.page(), "run python -m tests.replies_page"


def test_every_public_name_is_documented():
    names = [*cutwatch_core.__all__, *labels.__all__]
    for name in cutwatch_core.__all__:
        names += [member for member in vars(getattr(cutwatch_core, name)) if member[0] != "_"]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", doc("library.md"))] == []
