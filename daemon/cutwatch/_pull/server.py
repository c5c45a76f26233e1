"""Asking NetBox's or Nautobot's REST API for a list, page by page.

Every request goes to the address that the user gave. A reply's `next` and its redirects are never
followed, since they could take the token to another host.
"""

import ssl
import urllib.request
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

import urllib3

from cutwatch._base.errors import InputError
from cutwatch._base.wording import duration, printable
from cutwatch.topology._syntax.values import Record, dig

Query = Sequence[tuple[str, str]]
Progress = Callable[[str, int, int], None]
"""It is given a list's name, how many of its records are here, and how many there are."""
Warn = Callable[[list[str]], None]

PAGE_SIZE = 250

_LONGEST_WAIT_SECONDS = 300
_TIMEOUT = urllib3.Timeout(connect=10, read=300)
_MOST_RESTARTS = 3
_ADVICE = {
    400: "Check the filters.",
    401: "Check the token.",
    403: "Check the token, and that it may view this list.",
    404: "Check the address, and whether it is NetBox or Nautobot.",
}


class Server:
    def __init__(
        self, url: str, token: str, ca_file: Path | None, progress: Progress, warn: Warn
    ) -> None:
        self._api = _api_of(url)
        self._progress = progress
        self._warn = warn
        # NetBox's tokens of version 2 have this prefix, and a scheme of their own.
        scheme = "Bearer" if token.startswith("nbt_") else "Token"
        self._headers = {"Authorization": f"{scheme} {token}", "Accept": "application/json"}
        self._pool = _pool_for(self._api, ca_file)

    def every(self, route: str, query: Query) -> list[Record]:
        """Give a whole list. If it changes meanwhile its pages shift, so it is begun again."""
        for _ in range(_MOST_RESTARTS):
            if (records := self._unless_it_changes(route, query)) is not None:
                return records
        raise InputError(f"{self._api}/{route}/ kept changing while it was read. Try again later.")

    def _unless_it_changes(self, route: str, query: Query) -> list[Record] | None:
        by_id: dict[str, Record] = {}
        first_count = None
        while first_count is None or len(by_id) < first_count:
            paging = [("limit", str(PAGE_SIZE)), ("offset", str(len(by_id)))]
            count, records = self._page(route, [*query, *paging])
            first_count = count if first_count is None else first_count
            expected = len(by_id) + len(records)
            by_id |= {str(record["id"]): record for record in records}
            if count != first_count or len(by_id) != expected or (count and not records):
                return None
            self._progress(route, len(by_id), count)
        return list(by_id.values())

    def _page(self, route: str, query: Query) -> tuple[int, list[Record]]:
        place = f"{self._api}/{route}/"
        try:
            response = self._pool.request(
                "GET",
                f"{place}?{urlencode(query, errors='replace')}",
                headers=self._headers,
                redirect=False,
                retries=_retries(place, self._warn),
                timeout=_TIMEOUT,
            )
        except urllib3.exceptions.HTTPError as error:
            raise InputError(f"{place}: {_why_unanswered(error)}.") from None
        if target := response.get_redirect_location():
            advice = "The token is not sent on. If that is the right server, give its address."
            raise InputError(f"{place} redirects to {printable(target[:200])}. {advice}")
        document = _json_of(response)
        if response.status != 200:
            said = f": {printable(str(document)[:300])}" if document else ""
            advice = _ADVICE.get(response.status, "Try again later.")
            raise InputError(f"{place} answered {response.status}{said}. {advice}")
        count, records = dig(document, "count"), dig(document, "results")
        if not (isinstance(count, int) and isinstance(records, list)) or any(
            dig(record, "id") is None for record in records
        ):
            raise InputError(f"{place} did not answer with a list. {_ADVICE[404]}")
        return count, records


def _retries(place: str, warn: Warn) -> urllib3.Retry:
    """Wait as a Retry-After header asks, but not in silence, and not for hours."""

    class Retry(urllib3.Retry):
        def sleep_for_retry(self, response: urllib3.BaseHTTPResponse) -> bool:
            seconds = self.get_retry_after(response) or 0
            answered = f"{place} answered {response.status}"
            if seconds > _LONGEST_WAIT_SECONDS:
                wait = f"a wait of more than {duration(_LONGEST_WAIT_SECONDS)}"
                header = f"Retry-After: {printable(response.headers['Retry-After'][:40])}"
                raise InputError(f"{answered}, and asks for {wait} ({header}). Try again later.")
            if seconds:
                warn([f"{answered}. Waiting {duration(seconds)}, as it asks."])
            return super().sleep_for_retry(response)

    return Retry(
        total=6,
        other=0,  # A certificate will be no better the next time.
        connect=2,
        status_forcelist=(429, 500, 502, 503, 504),
        backoff_factor=0.5,
        backoff_jitter=0.5,
        raise_on_status=False,
    )


def _api_of(url: str) -> str:
    """Give the root of the API.

    >>> _api_of("netbox.example.net/nb/api/")
    'https://netbox.example.net/nb/api'
    """
    try:
        parts = urlsplit(url if "://" in url else f"https://{url}")
        is_usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_usable = False
    if not is_usable or parts.username or parts.query:
        raise InputError("the address should be such as https://netbox.example.net, and no more.")
    return f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/').removesuffix('/api')}/api"


def _pool_for(url: str, ca_file: Path | None) -> urllib3.PoolManager:
    try:
        context = ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise InputError(f"--ca-file: cannot load {ca_file}: {error.strerror}.") from None
    parts = urlsplit(url)
    # A proxy only tunnels HTTPS, but it would read the token in plain HTTP.
    proxy = urllib.request.getproxies().get("https") if parts.scheme == "https" else None
    if proxy and not urllib.request.proxy_bypass(parts.netloc):
        return urllib3.ProxyManager(
            proxy if "://" in proxy else f"http://{proxy}", ssl_context=context
        )
    return urllib3.PoolManager(ssl_context=context)


def _json_of(response: urllib3.BaseHTTPResponse) -> Any:
    try:
        return response.json()
    except (ValueError, RecursionError):
        return None


def _why_unanswered(error: Exception) -> str:
    cause = getattr(error, "reason", None) or error
    inner = cause.__cause__ or next(iter(cause.args), None)
    if isinstance(inner, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted ({inner.verify_message}). Give --ca-file"
    return f"no answer: {getattr(inner, 'strerror', None) or cause}"
