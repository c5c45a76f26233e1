"""Errors that a user can act on. They are shown as their message, with no traceback."""


class InputError(ValueError):
    """A file, setting or argument is wrong. The message says where, what, and what to do."""


class Refusal(InputError):
    """A message or request is turned down. `code` is for scripts."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def code_of(error: Exception) -> str:
    """Give the code of a Refusal, or of the core's error for an unknown name."""
    return error.code if isinstance(error, Refusal) else f"unknown_{getattr(error, 'kind', 'name')}"
