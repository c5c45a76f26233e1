"""What a `[[source]]` may say."""

from .._validation import Strict


class SourceConfig(Strict):
    preset: str | None = None
    name: str | None = None
    topic: str | None = None
