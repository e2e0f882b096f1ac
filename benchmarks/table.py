"""What a benchmark hands back, and how it is printed."""

from dataclasses import dataclass

HEADER = "| Work | Ours | Peer or baseline | Ratio | Target | Met |\n|---|---:|---:|---:|---|---|"


class Unavailable(Exception):
    """Something that a benchmark needs is not on this machine."""


class Invalid(Exception):
    """A side failed, or the two sides disagree, so a ratio would mean nothing."""


@dataclass(frozen=True)
class Row:
    """The ratio is ours over theirs. A row with no limit is only for information."""

    work: str
    ours: float
    theirs: float
    unit: str
    against: str
    at_most: float | None = None
    at_least: float | None = None
    note: str = ""

    def cells(self) -> list[str]:
        ratio = self.ours / self.theirs
        target, met = "", ""
        if self.at_most is not None:
            target, met = f"≤ {self.at_most:g}", "yes" if ratio <= self.at_most else "**no**"
        elif self.at_least is not None:
            target, met = f"≥ {self.at_least:g}", "yes" if ratio >= self.at_least else "**no**"
        theirs = f"{amount(self.theirs, self.unit)} ({self.against})"
        return [self.work, amount(self.ours, self.unit), theirs, f"{ratio:.2f}", target, met]


@dataclass(frozen=True)
class Gap:
    """Stands in for rows that could not be measured."""

    work: str
    cause: Unavailable | Invalid

    @property
    def note(self) -> str:
        return str(self.cause)

    def cells(self) -> list[str]:
        verdict = "**refused**" if isinstance(self.cause, Invalid) else "skipped"
        return [self.work, "", "", "", "", verdict]


def amount(value: float, unit: str) -> str:
    if unit == "s" and value < 1:
        value, unit = (value * 1e6, "µs") if value < 1e-3 else (value * 1e3, "ms")
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


def line(row: Row | Gap) -> str:
    return f"| {' | '.join(row.cells())} |"
