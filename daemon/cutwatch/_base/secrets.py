"""Passwords and tokens. They come from files, and no message ever quotes one."""

from pathlib import Path

from .errors import InputError


def read_secret(path: Path | None, setting: str) -> str | None:
    if path is None:
        return None
    try:
        secret = path.read_text(encoding="utf-8-sig").rstrip("\r\n")
    except OSError as error:
        raise InputError(f"{setting}: cannot read {path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{setting}: {path} is not UTF-8 text.") from None
    if not secret.strip():
        raise InputError(f"{setting}: {path} is empty.")
    return secret
