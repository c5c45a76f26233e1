"""A first configuration for a network that has just been discovered, and its token."""

import os
import secrets
from pathlib import Path

import tomlkit

from cutwatch._base.errors import InputError
from cutwatch._config.poll import PollConfig

_TOKEN_FILE = "http-token"
_ONLY_FOR_ANOTHER_DAEMON = {"url", "mqtt_username", "mqtt_password_file"}


class StarterConfig:
    """Making one checks the path, so that a mistake shows before any device is asked."""

    def __init__(self, path: Path, topology: Path, settings: PollConfig) -> None:
        if not path.parent.is_dir():
            raise InputError(f"--config-out: there is no folder {path.parent}.")
        self._path, self._token = path, path.with_name(_TOKEN_FILE)
        if len({path.resolve(), topology.resolve(), self._token.resolve()}) < 3:
            raise InputError(f"--config-out: name a file other than --out and {_TOKEN_FILE}.")
        self._topology = topology
        self._settings = settings

    def write(self, vantage: list[str]) -> bool:
        """Tell whether it was written. A file that is there stays as it is."""
        if os.path.lexists(self._path):
            return False
        poll = self._settings.model_dump(exclude_defaults=True, exclude=_ONLY_FOR_ANOTHER_DAEMON)
        tables = {
            "topology": {"path": self._named(self._topology), "vantage": vantage},
            "mqtt": {"enabled": False},
            "http": {"token_file": _TOKEN_FILE},
            "poll": {k: self._named(it) if isinstance(it, Path) else it for k, it in poll.items()},
        }
        _create(self._token, secrets.token_hex(16) + "\n", mode=0o600)
        return _create(self._path, tomlkit.dumps(tables), mode=0o666)

    def _named(self, path: Path) -> str:
        """A configuration's paths start from its own folder."""
        whole, folder = path.parent.resolve() / path.name, self._path.parent.resolve()
        return str(whole.relative_to(folder) if whole.is_relative_to(folder) else whole)


def _create(path: Path, text: str, mode: int) -> bool:
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        return False
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}.") from None
    return True
