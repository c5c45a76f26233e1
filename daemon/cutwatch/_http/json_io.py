"""Requests and responses in JSON, and refusals as HTTP statuses."""

from collections.abc import Mapping

from aiohttp import web
from aiohttp.typedefs import Handler
from pydantic_core import to_json

from cutwatch._base.errors import InputError, Refusal, code_of
from cutwatch._base.messages import check_size
from cutwatch._wire.basics import Refused
from cutwatch_core import UnknownNameError
from cutwatch_core._internal import suggest

MOST_ON_A_PAGE = 10_000

_STATUS = {
    "unauthorized": 401,
    "forbidden": 403,
    "not_found": 404,
    "conflict": 409,
    "too_large": 413,
    "not_ready": 503,
    "busy": 503,
    "two_granters": 503,
}


def json_response(document: Mapping[str, object], status: int = 200) -> web.Response:
    return web.Response(body=to_json(document), status=status, content_type="application/json")


def status_of(code: str) -> int:
    return _STATUS.get(code, 400)


def error_response(code: str, message: str, status: int | None = None) -> web.Response:
    response = json_response(
        Refused(error={"code": code, "message": message}), status or status_of(code)
    )
    if code == "unauthorized":
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


async def read_body(request: web.Request) -> bytes:
    check_size(request.content_length or 0)
    body = bytearray()
    try:
        while chunk := await request.content.readany():
            body += chunk
            check_size(len(body))
        return bytes(body)
    except web.RequestPayloadError:
        raise Refusal("bad_request", "the request's body cannot be decoded.") from None
    finally:
        # After a client is cut off, a traceback keeps this frame until the collector next runs.
        body.clear()
        chunk = b""


def number(request: web.Request, name: str, default: int, most: int = 10**9, least: int = 0) -> int:
    """Read a whole number from the query."""
    text = request.query.get(name, str(default))
    if not (text.isdecimal() and len(text) < 12 and least <= int(text) <= most):
        raise Refusal("bad_request", f"{name} should be a whole number from {least} to {most:,}.")
    return int(text)


def page_of(request: web.Request, least: int = 0) -> tuple[int, int]:
    """Read the offset and the limit. With a limit of 0, `next_offset` never moves on."""
    return number(request, "offset", 0), number(request, "limit", 1000, MOST_ON_A_PAGE, least)


@web.middleware
async def errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except InputError as error:
        return error_response(getattr(error, "code", "bad_request"), str(error))
    except UnknownNameError as error:
        status = 404 if request.method == "GET" else 400
        return error_response(code_of(error), str(error), status)
    except web.HTTPNotFound:
        routes = [resource.canonical for resource in request.app.router.resources()]
        return error_response("not_found", f"no such route.{suggest(request.path, routes)}")
    except web.HTTPMethodNotAllowed as error:
        allowed = ", ".join(sorted(error.allowed_methods))
        response = error_response("bad_method", f"this route takes {allowed}.", error.status)
        response.headers["Allow"] = allowed
        return response
