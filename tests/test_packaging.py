"""What is shipped beside the code. An editable install would hide what a wheel lacks."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from fnmatch import fnmatch
from pathlib import Path

import yaml

from tests.support.command import cutwatch

ROOT = Path(__file__).parent.parent
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]


def test_every_data_file_is_shipped():
    patterns = [*SETTINGS["package-data"]["*"], "*.py", "*.pyc", "py.typed"]
    files = [path for path in (ROOT / "daemon/cutwatch").rglob("*") if path.is_file()]
    assert [f for f in files if not any(fnmatch(f.name, pattern) for pattern in patterns)] == []


def test_the_compose_files_configuration_is_sound(campus, tmp_path):
    shutil.copy(ROOT / "deploy/compose/config.toml", tmp_path)
    shutil.copy(campus, tmp_path / "topology.toml")
    compose = yaml.safe_load((ROOT / "deploy/compose/compose.yaml").read_text())
    for secret in compose["services"]["cutwatch"]["secrets"]:
        (tmp_path / secret).write_text("secret")
    cutwatch("check", "--config", tmp_path / "config.toml")


def test_the_images_health_check_tells_a_live_daemon_from_none(campus, start_daemon):
    [check] = re.findall(r"^ +CMD (.*)", (ROOT / "Containerfile").read_text(), re.MULTILINE)
    daemon = start_daemon(campus, 1, mqtt={"enabled": False})
    _, *arguments = json.loads(check.replace("9743", daemon.url.rpartition(":")[2]))
    assert subprocess.run([sys.executable, *arguments]).returncode == 0
    daemon.stop()
    assert subprocess.run([sys.executable, *arguments], capture_output=True).returncode == 1
