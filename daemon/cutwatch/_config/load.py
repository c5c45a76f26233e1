"""The `[load]` table: what is known of the traffic, and how full a link may get."""

from typing import Annotated

from pydantic import Field

from cutwatch._base.validation import Strict
from cutwatch._wire.load import HIGHEST_LIMIT

from .values import File, Seconds

LoadLimit = Annotated[float, Field(gt=0, le=HIGHEST_LIMIT, allow_inf_nan=False)]
"""A share of a link's speed."""


class LoadConfig(Strict):
    demands: File | None = None
    limit: LoadLimit | None = None
    window_seconds: Annotated[Seconds, Field(gt=0, le=7 * 86_400)] = 900
