"""Taking fields out of text. RE2 never backtracks, so the time is linear in the text."""

import re2

# Only a line's first code counts, and nothing in quotes: a logged command can hold any message.
# Junos may put its priority, such as "%DAEMON-4-", before its own tag.
_HEADER = r"^(?:(?:[^%']|\w'\w|%+[^A-Z%])*?(?:[\s:>\]\x{FEFF}]|%+(?:[A-Z\d]+-\d-)?))??"
_SHORTHANDS = {
    "(?&header)": _HEADER,
    "(?&code)": _HEADER + r"(?:[\w-]+ ?: *)?",
}


class TextPattern:
    r"""A regular expression whose named groups are fields.

    >>> TextPattern(r"port (?P<port>\S+) is (?P<state>\w+)").fields("sw1: port 7 is down")
    {'port': '7', 'state': 'down'}
    """

    def __init__(self, text: str) -> None:
        self.text = text
        for shorthand, expression in _SHORTHANDS.items():
            text = text.replace(shorthand, expression)
        options = re2.Options()
        options.log_errors = False
        try:
            self._regex = re2.compile(text, options)
        except re2.error as error:
            cause = error.args[0].decode(errors="replace")
            raise ValueError(f"should be a regular expression in RE2's syntax ({cause})") from None

    def fields(self, text: str) -> dict[str, str] | None:
        found = self._regex.search(text)
        if found is None:
            return None
        return {name: value for name, value in found.groupdict().items() if value is not None}
