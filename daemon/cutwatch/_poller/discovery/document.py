"""Editing a native topology file so that all else in it stays as it was, byte for byte.

The text is cut into one piece for each table, and tomlkit edits a piece at a time. Given the whole
file, it would move tables of one kind together, and delete the comment above a table's successor.
"""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

import tomlkit

from cutwatch._base.errors import InputError

_HEADING = re.compile(r"""(?m)^(?=[ \t]*\[\[[ \t]*["']?\w+["']?[ \t]*\]\][ \t]*(?:#|$))""")
_REMARKS_AT_THE_END = re.compile(r"(?m)(?:^[ \t]*(?:#.*)?\n)*\Z")


class TomlTable:
    def __init__(self, kind: str, text: str, values: dict[str, Any]) -> None:
        self.kind, self.text, self.values = kind, text, values

    def set(self, key: str, value: object) -> None:
        body, remarks = self._parts()
        document: Any = tomlkit.parse(body)
        table = document[self.kind][0]
        old = table.get(key)
        if isinstance(old, list) and isinstance(value, list) and old == value[: len(old)]:
            old.extend(value[len(old) :])
        else:
            table[key] = value
        self.text = tomlkit.dumps(document) + remarks
        self.values[key] = value

    def unset(self, key: str) -> None:
        body, remarks = self._parts()
        document: Any = tomlkit.parse(body)
        del document[self.kind][0][key], self.values[key]
        self.text = tomlkit.dumps(document) + remarks

    def remove(self) -> None:
        """The comments below a table are about the next one, so they stay."""
        self.text = self._parts()[1].lstrip("\n")

    def _parts(self) -> tuple[str, str]:
        body = _REMARKS_AT_THE_END.sub("", self.text)
        return body, self.text[len(body) :]


class Document:
    """`text` must be a valid topology, or empty."""

    def __init__(self, text: str, origin: str) -> None:
        self._newline = "\r\n" if "\r\n" in text else "\n"
        text = text.replace("\r\n", "\n")
        self._top, *pieces = _HEADING.split(text if text.endswith("\n") else text + "\n")
        if tomllib.loads(self._top).keys() & {"node", "link"}:
            raise InputError(
                f"{origin}: only [[node]] and [[link]] tables can be kept up to date, "
                "and this file has them as lists. Name another file with --out."
            )
        self._tables = [
            TomlTable(kind, piece, values)
            for piece in pieces
            for kind, [values] in tomllib.loads(piece).items()
        ]

    def tables(self, kind: str) -> list[TomlTable]:
        return [table for table in self._tables if table.kind == kind]

    def add(self, kind: str, values: Mapping[str, object]) -> TomlTable:
        lines = [f"{key} = {tomlkit.item(value).as_string()}\n" for key, value in values.items()]
        self._tables.append(TomlTable(kind, f"\n[[{kind}]]\n{''.join(lines)}", dict(values)))
        return self._tables[-1]

    def text(self) -> str:
        whole = self._top + "".join(table.text for table in self._tables)
        return whole.replace("\n", self._newline)
