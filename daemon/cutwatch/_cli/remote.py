"""Finding the daemon that a command is for, and its token."""

from pathlib import Path

from cutwatch._base.errors import InputError
from cutwatch.client._routes import Routes


def daemon(url: str | None, config: Path | None) -> Routes:
    """Give the daemon at an address, or else the one that runs here with this configuration."""
    return Routes(local_url(config) if url is None else url)


def daemon_to_change(url: str | None, config: Path | None, token_file: Path | None) -> Routes:
    return Routes(local_url(config) if url is None else url, write_token(token_file, config))


def write_token(token_file: Path | None, config: Path | None) -> str:
    """Give the token that changes need."""
    if token_file is not None:
        return read_token(token_file, "--token-file")
    from cutwatch._config.settings import load_config

    if (configured := load_config(config).http.token_file) is None:
        raise InputError("this needs the daemon's token. Give --token-file, or --config.")
    return read_token(configured, "http.token_file")


def read_token(path: Path, setting: str) -> str:
    from cutwatch._base.secrets import read_secret

    token = (read_secret(path, setting) or "").strip()
    if not (token.isascii() and token.isprintable()):
        raise InputError(f"{setting}: {path} should hold one line of plain ASCII.")
    return token


def local_url(config: Path | None) -> str:
    """Give the address of the daemon that runs on this host with this configuration."""
    from cutwatch._config.settings import load_config

    return load_config(config).http.local_url
