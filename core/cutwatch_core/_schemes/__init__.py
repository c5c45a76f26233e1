"""The paper's engines, one a file. `docs/background/paper.md` maps the files to the sections."""

from __future__ import annotations

import warnings
from importlib import import_module
from typing import TYPE_CHECKING

from cutwatch_core._errors import quote

if TYPE_CHECKING:
    from cutwatch_core._inventory import Inventory

    from .scheme import Scheme

# By engine: its module, its class, and the options it takes. It is imported when it is used.
SCHEMES = {
    "tree": ("tree", "Tree", ()),
    "euler": ("euler", "Euler", ("components", "max_failures", "max_bytes")),
    "low-degree": ("low_degree", "LowDegree", ("components", "max_bytes")),
    "cutwidth": ("cutwidth", "Cutwidth", ("components",)),
}


def build(engine: str, inventory: Inventory, options: dict[str, object]) -> Scheme:
    module, name, _ = SCHEMES[engine]
    scheme: Scheme = getattr(import_module(f"{__name__}.{module}"), name)(inventory, **options)
    return scheme


def check_options(engine: str, options: dict[str, object]) -> None:
    for option, value in options.items():
        takers = [name for name, (_, _, taken) in SCHEMES.items() if option in taken]
        if engine not in takers:
            names = ", ".join(map(quote, takers))
            raise ValueError(f"the {quote(engine)} engine takes no {option}. It is for {names}.")
        if option == "components":
            if value not in ("kept", "searched", "bounded"):
                raise ValueError(f'components is "bounded", "kept" or "searched", not {value!r}.')
        elif isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < 0:
            raise ValueError(f"{option} is a whole number, 0 or more, not {value!r}.")


def warn_of_endpoints(inventory: Inventory, who_takes: str) -> None:
    """Warn the caller of a public function that the paper knows nothing of endpoints."""
    if inventory.endpoints:
        example = quote(inventory.name(min(inventory.endpoints)))
        warnings.warn(
            f"{who_takes} every node for a transit node, so a path may be found through an "
            f"endpoint, such as {example}, where the network has none.",
            stacklevel=3,
        )
