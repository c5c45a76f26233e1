"""What a benchmark returns. Each module has `run()`, which yields rows."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

SAVED = Path(__file__).parents[2] / "build" / "bench"
TIMES = "\N{MULTIPLICATION SIGN}"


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
            ratio, target = f"{ratio}{TIMES} its cost", f"at most {self.at_most:.3g}{TIMES}"
        else:
            ratio, target = (
                f"{ratio}{TIMES}",
                f"at least {self.at_least:,g}{TIMES}" if self.at_least else "",
            )
        ours, theirs = amount(self.ours, self.unit), amount(self.theirs, self.unit)
        verdict = "" if self.met else ": **missed**"
        return self.work, ours, self.peer, theirs, ratio, target + verdict


def amount(value, unit):
    scales = (
        [(1e-6, "µ"), (1e-3, "m"), (1, "")] if unit == "s" else [(1, ""), (1e3, "k"), (1e6, "M")]
    )
    scale, prefix = next((s for s in scales if value < 999.5 * s[0]), scales[-1])
    value /= scale
    return f"{value:,.0f} {prefix}{unit}" if value >= 100 else f"{value:.3g} {prefix}{unit}"


def markdown(heads, rows):
    lines = [f"| {' | '.join(row)} |" for row in [heads, *rows]]
    return "\n".join([lines[0], "|---" * len(heads) + "|", *lines[1:]])


def table(rows):
    heads = ["work", "cutwatch", "beside", "peer", "ratio", "target"]
    return markdown(heads, [row.cells() for row in rows])


def save(part, rows, folder=SAVED):
    folder.mkdir(parents=True, exist_ok=True)
    text = json.dumps([asdict(row) for row in rows], indent=1, default=float)
    (folder / f"{part}.json").write_text(text)


def saved(part, folder=SAVED):
    """Give the rows of a part's last run, or None if there has been none."""
    path = folder / f"{part}.json"
    return [Row(**fields) for fields in json.loads(path.read_text())] if path.exists() else None
