"""The kinds of value that settings have."""

import os
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo


def _beside_the_file(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    if "\0" in str(path):
        raise ValueError("should be a path")
    return folder / os.path.expanduser(path)  # noqa: PTH111 (pathlib's raises on an unknown user)


def _secret_beside_the_file(path: Path, info: ValidationInfo) -> Path:
    """Prefer a systemd credential of this name."""
    credentials = os.environ.get("CREDENTIALS_DIRECTORY")
    if credentials and (Path(credentials) / path).exists():
        return Path(credentials) / path
    return _beside_the_file(path, info)


def topic_part(text: str) -> str:
    if not text or set(text) & set("+#\0") or not text.isprintable():
        raise ValueError('should be part of a topic: not empty, and without "+" or "#"')
    return text


def host_name(text: str) -> str:
    if not text.isprintable() or not all(0 < len(it) < 64 for it in text.rstrip(".").split(".")):
        raise ValueError("should be a host's name or address")
    return text


def one_level(text: str) -> str:
    if "/" in text:
        raise ValueError('should not hold a "/"')
    return text


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def as_text(value: Any) -> Any:
    return str(value) if type(value) in (int, float) else value


Text = Annotated[str, BeforeValidator(as_text)]
Texts = Annotated[list[Text], BeforeValidator(as_list)]
File = Annotated[Path, AfterValidator(_beside_the_file)]
SecretFile = Annotated[Path, AfterValidator(_secret_beside_the_file)]
Topic = Annotated[str, AfterValidator(topic_part)]
Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False)]
