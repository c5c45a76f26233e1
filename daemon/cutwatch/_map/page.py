"""The page and its files."""

from functools import cache, partial
from importlib.resources import files
from pathlib import PurePath

from aiohttp import web

_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    # The browser itself then refuses to parse any string as markup.
    "require-trusted-types-for 'script'",
)
_HEADERS = {"Content-Security-Policy": "; ".join(_POLICY), "Referrer-Policy": "no-referrer"}


def routes() -> list[web.RouteDef]:
    return [web.get("/", partial(_serve, "index.html")), web.get("/_map/static/{name}", _static)]


@cache
def _contents() -> dict[str, bytes]:
    folder = files(__package__) / "static"
    return {f.name: f.read_bytes() for f in folder.iterdir() if PurePath(f.name).suffix in _TYPES}


async def _static(request: web.Request) -> web.Response:
    return await _serve(request.match_info["name"], request)


async def _serve(name: str, request: web.Request) -> web.Response:
    if name not in _contents():
        raise web.HTTPNotFound
    kind = _TYPES[PurePath(name).suffix]
    return web.Response(
        body=_contents()[name], content_type=kind, charset="utf-8", headers=_HEADERS
    )
