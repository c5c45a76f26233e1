"""Makes the docs' page of replies from their types: `python -m tests.replies_page`."""

import json
import re
from pathlib import Path

from cutwatch._http import openapi

PAGE = Path(__file__).parent.parent / "docs/reference/replies.md"
OPENING = """# Replies

The JSON that the daemon gives, and that a command prints with `--json`. This page is made from the
types in `daemon/cutwatch/_wire/`, as `/openapi.json` is. A later release may add fields. Times are
in RFC 3339, and load is a share of a link's speed. Any route may give a [refusal](api.md#refusals).
"""
WORDS = {"string": "text", "boolean": "true or false", "object": "object"}


def type_in_words(schema):
    if "$ref" in schema:
        return link_to(schema["$ref"].rpartition("/")[2])
    if "allOf" in schema:
        return " with ".join(map(type_in_words, schema["allOf"]))
    if "anyOf" in schema:
        return " or ".join(map(type_in_words, schema["anyOf"]))
    if values := schema.get("enum") or ([schema["const"]] if "const" in schema else None):
        return ", ".join(f"`{it if isinstance(it, str) else json.dumps(it)}`" for it in values)
    if schema["type"] == "array":
        return f"list of {type_in_words(schema.get('items') or schema['prefixItems'][0])}"
    return WORDS.get(schema["type"], schema["type"])


def link_to(name):
    return f"[{name}](#{name.lower()})"


def names_in(text):
    return re.findall(r"\[(\w+)\]\(#", text)


def one_line(schema):
    return " ".join(schema.get("description", "").split())


def section(name, definitions, shown):
    """A type that holds all of another on the page lists only what it adds."""
    fields = definitions[name]["properties"]
    required = definitions[name].get("required", ())
    lines = [f"### {name}", one_line(definitions[name])]
    if bases := [it for it in openapi.bases_of(name) if it in shown]:
        largest = max(bases, key=lambda base: len(definitions[base]["properties"]))
        if len(inherited := definitions[largest]["properties"]) > 3:
            lines.append(f"It has all the fields of {link_to(largest)}.")
            fields = {key: it for key, it in fields.items() if key not in inherited}
    rows = []
    for key, schema in fields.items():
        kind = type_in_words(schema) + ("" if key in required else ", or absent")
        rows.append(f"| `{key}` | {kind} | {one_line(schema)} |")
    if rows:
        lines.append("\n".join(["| field | type | meaning |", "|---|---|---|", *rows]))
    return "\n\n".join(filter(None, lines))


def page():
    document = openapi.document()
    definitions, rows = document["components"]["schemas"], []
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            replies = [
                type_in_words(it["content"]["application/json"]["schema"])
                for status, it in operation["responses"].items()
                if status not in ("4XX", "503") and "application/json" in it["content"]
            ]
            if replies:
                rows.append(f"| `{method.upper()} {path}` | {', or '.join(replies)} |")
    table = "\n".join(["| route | gives |", "|---|---|", *rows])
    shown, waiting = set(), names_in(table)
    while waiting:
        if (name := waiting.pop()) not in shown:
            shown.add(name)
            waiting += names_in(section(name, definitions, ()))
    sections = [section(name, definitions, shown) for name in sorted(shown)]
    return "\n\n".join([OPENING.strip(), table, "## Types", *sections]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page())
