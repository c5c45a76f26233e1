"""An editable install finds files that a wheel would lack, so check the list itself."""

import tomllib
from fnmatch import fnmatch
from pathlib import Path

ROOT = Path(__file__).parent.parent
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]


def test_every_data_file_is_shipped():
    patterns = [*SETTINGS["package-data"]["*"], "*.py", "*.pyc", "py.typed"]
    files = [path for path in (ROOT / "daemon/cutwatch").rglob("*") if path.is_file()]
    assert [f for f in files if not any(fnmatch(f.name, pattern) for pattern in patterns)] == []
