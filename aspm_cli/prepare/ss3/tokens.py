"""Reads a Stock Synthesis file as it does: a stream of values, in which `#` starts a comment."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from aspm_cli.scenario import limits
from aspm_cli.scenario.errors import InputError, Problem
from aspm_cli.scenario.text import decode, read_bytes

END_OF_LIST = -9999
END_OF_FILE = 999


@dataclass(frozen=True)
class Spot:
    file: str
    line: int

    def problem(self, message: str) -> Problem:
        return Problem(message, self.file, self.line)

    def error(self, message: str) -> InputError:
        return InputError(self.problem(message))


@dataclass(frozen=True)
class Row:
    spot: Spot
    values: tuple[float, ...]

    def __getitem__(self, index: int) -> float:
        return self.values[index]

    def whole(self, index: int) -> int:
        return int(self.values[index])


@dataclass
class Findings:
    """What stops the import, and what the user should know about one that goes ahead."""

    refused: dict[tuple[str, str], list[Spot]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    not_carried: list[str] = field(default_factory=list)

    def unsupported(
        self, spot: Spot, feature: str, remedy: str = "Remove it from the model."
    ) -> None:
        self.refused.setdefault((feature, remedy), []).append(spot)

    @property
    def problems(self) -> list[Problem]:
        """One for each feature, at its first line and naming its others."""
        found = []
        for (feature, remedy), spots in self.refused.items():
            others = sorted({each.line for each in spots} - {spots[0].line})
            listed = ", ".join(map(str, others[:12])) + ", ..." * (len(others) > 12)
            also = f" (also line{'s' * (len(others) > 1)} {listed})" if others else ""
            found.append(spots[0].problem(f"not supported: {feature}{also}. {remedy}"))
        return sorted(found, key=lambda each: (each.source, each.line or 0))

    def refuse_any(self) -> None:
        if self.refused:
            raise InputError(*self.problems)


def find_file(folder: Path, name: str) -> Path:
    """Names in models made on Windows need not have the case of their files."""
    path = folder / name.replace("\\", "/")
    if path.exists() or not path.parent.is_dir():
        return path
    alike = [each for each in path.parent.iterdir() if each.name.lower() == path.name.lower()]
    return alike[0] if len(alike) == 1 else path


class Tokens:
    def __init__(self, path: Path, findings: Findings, named_at: Spot | None = None) -> None:
        self.file, self.findings = str(path), findings
        try:
            text = decode(read_bytes(path, limits.TABLE_BYTES), self.file)
        except OSError as error:
            problem = named_at.problem(str(error)) if named_at else Problem(str(error))
            raise InputError(problem) from None
        self._words = [
            (word, number)
            for number, line in enumerate(text.split("\n"), 1)
            for word in line.partition("#")[0].split()
        ]
        self._next = 0

    @property
    def spot(self) -> Spot:
        """Of the value read last."""
        return Spot(self.file, self._words[max(self._next - 1, 0)][1] if self._words else 1)

    @property
    def left(self) -> int:
        return len(self._words) - self._next

    def word(self, what: str) -> str:
        if not self.left:
            raise self.spot.error(f"the file ends before {what}. Check that it is whole.")
        self._next += 1
        return self._words[self._next - 1][0]

    def number(self, what: str) -> float:
        word = self.word(what)
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not abs(value) < 1e100:
            raise self._misread(what, word)
        return value

    def whole(self, what: str, least: float = -1e9, most: float = 1e9) -> int:
        value = self.number(what)
        if not (value.is_integer() and least <= value <= most):
            raise self._misread(what, f"{value:g}")
        return int(value)

    def _misread(self, what: str, found: str) -> InputError:
        return self.spot.error(
            f"expected {what}, but found '{found[:40]}'. Correct it, or look above for a value "
            "too many or too few."
        )

    def row(self, count: int, what: str) -> Row:
        if count == 0:
            return Row(self.spot, ())
        first, spot = self.number(what), self.spot
        return Row(spot, (first, *(self.number(what) for _ in range(count - 1))))

    def rows(self, count: int, what: str, end: int = END_OF_LIST) -> Iterator[Row]:
        """A list, up to the row that starts with `end`."""
        while (row := self.row(count, f"{what}, or {end} to end them"))[0] != end:
            if any(value == end for value in row.values[1:]) and end == END_OF_LIST:
                raise row.spot.error(f"{what} need {count} values a row. Correct a row up to here.")
            yield row

    def rows_from(self, least: int, count: int, what: str) -> Iterator[Row]:
        """A list that is ended by any row which starts below `least`."""
        for row in self.rows(count, what):
            if row[0] < least:
                return
            yield row

    def skip_lines(self, count: int) -> None:
        for _ in range(count):
            self.word("the end of a list")
            while self.left and self._words[self._next][1] == self.spot.line:
                self._next += 1

    def option(self, what: str, supported: tuple[int, ...], remedy: str = "") -> int:
        """A code, which is refused unless it is one of these."""
        code = self.whole(what)
        if code not in supported:
            remedy = remedy or f"Use {' or '.join(map(str, supported))}."
            self.unsupported(f"{what} = {code}", remedy)
        return code

    def unsupported(self, feature: str, remedy: str = "Remove it from the model.") -> None:
        self.findings.unsupported(self.spot, feature, remedy)

    def end(self) -> None:
        self.whole(f"{END_OF_FILE}, which ends the file", END_OF_FILE, END_OF_FILE)
