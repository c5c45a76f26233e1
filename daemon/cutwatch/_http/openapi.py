"""The API's description, made from the types of its requests and replies."""

import asyncio
import inspect
import re
import sys
from functools import cache
from importlib.metadata import version
from typing import Any

from aiohttp import web
from pydantic import ConfigDict, TypeAdapter
from typing_extensions import is_typeddict

from cutwatch._wire.analyses import Heading
from cutwatch._wire.basics import Refused

from .json_io import json_response
from .operations import OPERATIONS, Operation

Schema = dict[str, Any]


def routes() -> list[web.RouteDef]:
    async def serve(request: web.Request) -> web.Response:
        return json_response(await asyncio.to_thread(document))

    return [web.get("/openapi.json", serve)]


@cache
def document() -> Schema:
    schemas = _Schemas()
    paths: dict[str, Schema] = {}
    for operation in OPERATIONS:
        method, path = operation.route.split()
        paths.setdefault(path, {})[method.lower()] = _describe(operation, schemas)
    return {
        "openapi": "3.1.0",
        "info": {"title": "cutwatch", "version": version("cutwatch")},
        "paths": paths,
        "components": {
            "schemas": schemas.work_out(),
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


class _Schemas:
    """Gives out empty schemas, and fills them all in at once, so that they share definitions."""

    def __init__(self) -> None:
        self._wanted: list[tuple[Any, Schema]] = []

    def of(self, kind: Any) -> Schema:
        self._wanted.append((kind, {}))
        return self._wanted[-1][1]

    def as_json(self, kind: Any) -> Schema:
        return {"application/json": {"schema": self.of(kind)}}

    def work_out(self) -> dict[str, Schema]:
        """Give the definitions."""
        together = _schema_of([kind for kind, _ in self._wanted])
        for (_, empty), schema in zip(self._wanted, together["prefixItems"], strict=True):
            empty.update(schema)
        definitions: dict[str, Schema] = together["$defs"]
        _inherit_descriptions(definitions)
        return definitions


def _schema_of(kinds: list[Any]) -> Schema:
    together: Any = tuple.__class_getitem__(tuple(kinds))
    adapter = TypeAdapter(together, config=ConfigDict(use_attribute_docstrings=True))
    return adapter.json_schema(ref_template="#/components/schemas/{model}")


def _inherit_descriptions(definitions: dict[str, Schema]) -> None:
    """pydantic reads the docstring of a field only in the class that declares it."""
    types = _declared_types()
    declared = _schema_of(list(types.values()))["$defs"]
    for name in definitions.keys() & types.keys():
        for base in bases_of(name):
            for field, schema in declared[base]["properties"].items():
                if "description" in schema:
                    own = definitions[name]["properties"][field]
                    own.setdefault("description", schema["description"])


@cache
def _declared_types() -> dict[str, Any]:
    return {
        name: kind
        for module_name, module in list(sys.modules.items())
        if module_name.startswith("cutwatch._wire.")
        for name, kind in inspect.getmembers(module, is_typeddict)
    }


def bases_of(name: str) -> list[str]:
    """Name the types whose fields a type inherits, the nearest first."""
    bases = getattr(_declared_types()[name], "__orig_bases__", ())
    direct = [base.__name__ for base in bases if is_typeddict(base)]
    return [*direct, *(further for base in direct for further in bases_of(base))]


def _describe(operation: Operation, schemas: _Schemas) -> Schema:
    in_path = [
        {"name": name, "in": "path", "required": True, "schema": {"type": "string", "minLength": 1}}
        for name in re.findall(r"\{(\w+)\}", operation.route)
    ]
    in_query = [
        {"name": name, "in": "query", "schema": schemas.of(kind)}
        for name, kind in operation.query.items()
    ]
    described: Schema = {
        "operationId": re.sub(r"\W+", "_", operation.route.replace("/api/v1", "").lower()).strip(
            "_"
        ),
        "summary": operation.summary,
        "parameters": [*in_path, *in_query],
        "responses": _responses(operation, schemas),
    }
    if operation.body:
        described["requestBody"] = {"required": True, "content": schemas.as_json(operation.body)}
    if operation.right:
        described["security"] = [{"token": []}]
        described["description"] = f"The token needs the right {operation.right}."
    return described


def _responses(operation: Operation, schemas: _Schemas) -> Schema:
    refusal = {"description": "A refusal", "content": schemas.as_json(Refused)}
    responses: Schema = {"4XX": refusal, "503": refusal}
    by_status = operation.reply if isinstance(operation.reply, dict) else {200: operation.reply}
    for status, kind in by_status.items():
        if kind is None:
            content: Schema = {"text/plain": {"schema": {"type": "string"}}}
        elif operation.is_analysis:
            both = [schemas.of(kind), schemas.of(Heading)]
            content = {"application/json": {"schema": {"allOf": both}}}
        else:
            content = schemas.as_json(kind)
        responses[str(status)] = {"description": "The reply", "content": content}
    return responses
