"""What a benchmark returns. Each module has `run()`, which yields rows."""

from dataclasses import dataclass

from rich.console import Console
from rich.table import Table


@dataclass(frozen=True)
class Row:
    """Our figure beside a peer's from the same run. Less is better in both."""

    work: str
    ours: float
    peer: str
    theirs: float
    at_least: float | None = None  # the target for theirs / ours
    at_most: float | None = None  # the target for ours / theirs
    unit: str = "s"  # or "B"

    @property
    def ratio(self):
        return self.ours / self.theirs if self.at_most else self.theirs / self.ours

    @property
    def met(self):
        if self.at_most:
            return self.ratio <= self.at_most
        return self.at_least is None or self.ratio >= self.at_least

    def cells(self):
        ratio = f"{self.ratio:,.0f}" if self.ratio >= 100 else f"{self.ratio:.3g}"
        if self.at_most:
            ratio, target = f"{ratio}x its cost", f"at most {self.at_most:.3g}x"
        else:
            ratio, target = f"{ratio}x", f"at least {self.at_least:,g}x" if self.at_least else ""
        ours, theirs = amount(self.ours, self.unit), amount(self.theirs, self.unit)
        return self.work, ours, self.peer, theirs, ratio, target + ("" if self.met else ": MISSED")


def amount(value, unit):
    scales = (
        [(1e-6, "µ"), (1e-3, "m"), (1, "")] if unit == "s" else [(1, ""), (1e3, "k"), (1e6, "M")]
    )
    scale, prefix = next((s for s in scales if value < 999.5 * s[0]), scales[-1])
    value /= scale
    return f"{value:,.0f} {prefix}{unit}" if value >= 100 else f"{value:.3g} {prefix}{unit}"


def show(rows):
    """Print a table in Markdown, as the docs hold it."""
    from rich.box import MARKDOWN

    table = Table("work", "cutwatch", "beside", "peer", "ratio", "target", box=MARKDOWN)
    for row in rows:
        table.add_row(*row.cells())
    Console(width=220, markup=False).print(table)
