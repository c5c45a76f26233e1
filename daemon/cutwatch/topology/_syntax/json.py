"""JSON."""

import json
import re
from collections.abc import Callable
from typing import Any

from cutwatch.topology._limits import TOO_DEEP
from cutwatch_core._internal import quote

_SPACE = re.compile(r"\s*")


def parse(text: str, refusal: Callable[..., Exception]) -> Any:
    """Give the document. Several in a row, as `curl >>` leaves them, come as a list."""

    # Being Python, this also lets other threads run while a large file is parsed.
    def checked(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            for key, value in pairs:
                if value is not members[key] and value != members[key]:
                    raise _RepeatedKeyError(key)
        return members

    decoder = json.JSONDecoder(object_pairs_hook=checked)
    documents, offset = [], 0
    try:
        while (space := _SPACE.match(text, offset)) and space.end() < len(text):
            document, offset = decoder.raw_decode(text, space.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            raise refusal("the JSON is cut short.", error.lineno) from None
        if text.startswith(("//", "/*", "#"), error.pos):
            raise refusal("JSON does not allow comments.", error.lineno) from None
        if re.search(r",\s*[\]}]\Z", text[max(0, error.pos - 200) : error.pos + 1]):
            raise refusal("JSON does not allow a trailing comma.", error.lineno) from None
        problem = error.msg[0].lower() + error.msg[1:].removesuffix(" at")
        message = f"this is not valid JSON: {problem} at column {error.colno}."
        raise refusal(message, error.lineno) from None
    except _RepeatedKeyError as error:
        raise refusal(f"an object has the key {quote(error.args[0])} twice.") from None
    except ValueError:
        raise refusal("it holds a number that is too long.") from None
    except RecursionError:
        raise refusal(TOO_DEEP) from None
    return documents[0] if len(documents) == 1 else documents


class _RepeatedKeyError(Exception):
    pass
